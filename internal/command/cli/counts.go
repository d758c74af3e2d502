package cli

import (
	"reflect"
	"strings"

	"github.com/alecthomas/kong"
)

// decimalCounts reads whole numbers as people write them. Go's rules take 0100 for
// octal, which would misread the output of 'seq -w'.
func decimalCounts() (options []kong.Option) {
	usual := kong.NewRegistry().RegisterDefaults()
	for _, count := range []reflect.Type{reflect.TypeFor[int](), reflect.TypeFor[int64](), reflect.TypeFor[uint]()} {
		options = append(options, kong.KindMapper(count.Kind(), kong.MapperFunc(func(ctx *kong.DecodeContext, target reflect.Value) error {
			next := ctx.Scan.Peek()
			if text, ok := next.Value.(string); ok && next.IsValue() {
				ctx.Scan.Pop()
				ctx.Scan.PushTyped(withoutPadding(text), next.Type)
			}
			return usual.ForType(count).Decode(ctx, target)
		})))
	}
	return options
}

func withoutPadding(number string) string {
	number = strings.TrimSpace(number)
	for len(number) > 1 && number[0] == '0' && '0' <= number[1] && number[1] <= '9' {
		number = number[1:]
	}
	return number
}

package units

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestParseTime(t *testing.T) {
	for text, want := range map[string]Time{
		"0": 0, "2": 2e12, "12.5us": 12_500_000, "1.5 us": 1_500_000, "3MS": 3e9, "1µs": 1e6, "1μs": 1e6, "1ΜS": 1e6,
		"1,5us": 1_500_000, "0,125ms": 125e6, "1449,848us": 1_449_848_000, ".5ns": 500, "1e-6": 1e6, "2E+3ns": 2e6,
		"0.0005ns": 1, "0.0004ns": 0, "1e-9999999": 0, "0e9999999": 0, "8640000.000000000001s": 8_640_000e12 + 1,
	} {
		if got, err := ParseTime(text); got != want || err != nil {
			t.Errorf("ParseTime(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParseBytes(t *testing.T) {
	for text, want := range map[string]Bytes{"1500": 1500, "64kB": 64000, "64KB": 64000, "1.5 MiB": 3 << 19, "1e3": 1000, "4.0": 4} {
		if got, err := ParseBytes(text); got != want || err != nil {
			t.Errorf("ParseBytes(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParsePerByte(t *testing.T) {
	for text, want := range map[string]PerByte{
		"1ns": 1000, "1e-9": 1000, "0": 0, "0.026864us": 26864, "1,008644us": 1008644,
		"12.5GB/s": 80, "12.5gb/s": 80, "12.5GB/S": 80, "12.5GBps": 80,
		"100Gbit/s": 80, "100 Gbps": 80, "100GBPS": 80, "100gbps": 80, "100Gb/s": 80,
	} {
		if got, err := ParsePerByte(text); got != want || err != nil {
			t.Errorf("ParsePerByte(%q) = %g, %v; want %g", text, float64(got), err, float64(want))
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestErrorsNameTheCause(t *testing.T) {
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(ParseTime("5uss")), `did you mean "us"`},
		{errorOf(ParseTime("-1s")), "negative"},
		{errorOf(ParseTime("fast")), "not a time"},
		{errorOf(ParseTime("NaN")), "not a time"},
		{errorOf(ParseTime("1e7")), "106 days"},
		{errorOf(ParseTime("1e99999999999")), "106 days"},
		{errorOf(ParseTime("1,500us")), "write 1.500us or 1500us"},
		{errorOf(ParseBytes("1,024")), "write the bytes with no mark, as in 1024"},
		{errorOf(ParseBytes("+1.024 B")), "write the bytes with no mark, as in 1024"},
		{errorOf(ParseBytes("1,024kB")), "write 1.024kB or 1024kB"},
		{errorOf(ParseBytes("1,048,576")), "more than one point or comma"},
		{errorOf(ParseTime("1.000,5us")), "more than one point or comma"},
		{errorOf(ParseBytes("9223372036854775808")), "63 bits"},
		{errorOf(ParseBytes("1.5")), "whole number"},
		{errorOf(ParsePerByte("0GB/s")), "above zero"},
		{errorOf(ParsePerByte("1e-30B/s")), "106 days"},
		{errorOf(ParsePerByte("10Gbi/s")), `did you mean`},
		{errorOf(ParseNumber("2x")), "plain number"},
		{errorOf(ParseNumber("1e999")), "too large"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got error %v, want one with %q", c.err, c.want)
		}
	}
}

func TestExactReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 10000 {
		want := Time(random.Int64() >> random.IntN(63))
		if got, err := ParseTime(want.Exact()); got != want || err != nil {
			t.Fatalf("%d printed as %s and read back as %d, %v", want, want.Exact(), got, err)
		}
	}
}

func TestStrings(t *testing.T) {
	got := []string{
		Time(0).String(), Time(12_500_000).String(), Time(999_999_999).String(), (12345 * Second).String(), Time(80).String(),
		Bytes(12).String(), Bytes(1536).String(), PerByte(80).String(),
	}
	want := []string{"0 s", "12.50 µs", "1.000 ms", "12345 s", "80 ps", "12 B", "1.5 KiB", "12.5 GB/s"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestArithmeticStopsAtTheLimit(t *testing.T) {
	for _, got := range []Time{(Never - 1).Plus(Never), Second.Times(1 << 40), Second.Times(1e7), PerByte(1e6).For(1 << 60)} {
		if got != Never {
			t.Errorf("got %d, want Never", got)
		}
	}
	if GiB.Times(1<<40) != Unlimited || Unlimited.Plus(1) != Unlimited {
		t.Error("a size overflowed")
	}
}

func TestTotalPassesSixtyFourBits(t *testing.T) {
	var sum Total
	for range 1000 {
		sum.Add(8_640_000 * Second)
	}
	if got := sum.Seconds(); math.Abs(got/8.64e9-1) > 1e-15 {
		t.Errorf("a thousand times 100 days = %g s", got)
	}
}

func TestJoin(t *testing.T) {
	got := Join(strings.Fields("link-speed 1.5 us 100 Gbps for MPI_Bcast 2 send bytes=4 KiB"))
	if want := strings.Fields("link-speed 1.5us 100Gbps for MPI_Bcast 2 send bytes=4KiB"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTotalsSurviveJSON(t *testing.T) {
	var total, back Total
	for range 3 {
		total.Add(Never)
	}
	text, err := json.Marshal(total)
	if want := "27670116110564327421"; err != nil || string(text) != want { // 3 × (2⁶³ − 1)
		t.Errorf("got %s, %v; want %s", text, err, want)
	}
	if err := json.Unmarshal(text, &back); err != nil || back != total {
		t.Errorf("read back %v, %v", back, err)
	}
	if err := json.Unmarshal([]byte("-1"), &back); err == nil {
		t.Error("a negative total was read")
	}
}

func TestMarksForThousandsAreNeverMisread(t *testing.T) {
	for _, text := range []string{"9.000", "9.000 B", "1.024", "9,000", "9 000", "1.000.000"} {
		if got, err := ParseBytes(text); err == nil || !strings.Contains(err.Error(), "thousands") {
			t.Errorf("ParseBytes(%q) = %d, %v; want an error that names thousands", text, got, err)
		}
	}
	for text, want := range map[string]Bytes{"9.0": 9, "1024.000": 1024, "9.000kB": 9000, "9.0e3": 9000} {
		if got, err := ParseBytes(text); got != want || err != nil {
			t.Errorf("ParseBytes(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestAdviceOnACommaCanBeFollowed(t *testing.T) {
	size := func(text string) error { _, err := ParseBytes(text); return err }
	rate := func(text string) error { _, err := ParsePerByte(text); return err }
	number := func(text string) error { _, err := ParseNumber(text); return err }
	for _, c := range []struct {
		parse      func(string) error
		text, want string
	}{
		{size, "1,024", "with no mark, as in 1024"},
		{size, "1,024 B", "with no mark, as in 1024"},
		{size, "1,024KiB", "write 1.024KiB or 1024KiB"},
		{size, "1,024bytes", `unknown unit "bytes"`},
		{size, "1,024ms", `unknown unit "ms"`},
		{rate, "1,024MB/s", "write 1.024MB/s or 1024MB/s"},
		{rate, "1,024MB", "is a size"},
		{number, "1,024", "write 1.024 or 1024"},
		{number, "1,024x", "not a plain number"},
	} {
		if err := c.parse(c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an error with %q", c.text, err, c.want)
		}
	}
}

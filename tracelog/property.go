package tracelog

import (
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
)

// Property returns a fact about the whole log, or "" if the log lacks it.
// docs/log.md lists the names that have a meaning, such as "mpi" and "extrapolated".
func (l *Log) Property(name string) string { return l.properties[name] }

// Properties yields the log's properties, in order of name.
func (l *Log) Properties() iter.Seq2[string, string] { return sorted(l.properties) }

// SetProperty gives the log a property, once. A name is made of small letters,
// digits and hyphens.
func (w *Writer) SetProperty(name, value string) error {
	if err := checkPropertyName(name); err != nil {
		return err
	}
	return w.writeVersion2Frame(propertyFrame, appendText(appendText(nil, name), value))
}

func checkPropertyName(name string) error {
	if name == "" || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
		return fmt.Errorf("%s cannot name a property: use small letters, digits and hyphens", suggest.Quote(name))
	}
	return nil
}

func (t *textLoader) property(args []string) error {
	if len(args) < 2 {
		return errors.New(`'property' takes a name and a text, as in 'property mpi "MPICH 4.0"'`)
	}
	return t.addProperty(strings.ToLower(args[0]), joinText(args[1:]))
}

func (l *loader) addProperty(name, value string) error {
	if err := checkPropertyName(name); err != nil {
		return err
	}
	if known, ok := l.log.properties[name]; ok && known != value {
		return fmt.Errorf("the property %s was given before as %s; give it one value", name, suggest.Quote(known))
	}
	l.log.properties[name] = value
	return nil
}

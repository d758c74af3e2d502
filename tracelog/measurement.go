package tracelog

import "fmt"

// A Measurement says where one rank really ran, and for how long. It does not
// affect a replay. Whatever is not known is zero.
type Measurement struct {
	Wall   Time   // by the wall clock, over the stretch that the rank's entries cover
	Queued Time   // how much of that it was ready to run, but had no core
	Host   string // the name of the computer
	Cores  int64  // how many of the host's the run could use
}

func (m *Measurement) attributes() []attribute {
	return []attribute{
		{key: "wall", time: &m.Wall}, {key: "queued", time: &m.Queued}, {key: "host", text: &m.Host}, {key: "cores", number: &m.Cores},
	}
}

// Measurement returns what is known of a rank's real run.
func (l *Log) Measurement(rank Rank) Measurement { return l.measurements[rank] }

// WallTime returns how long the real run took, which is the longest of its
// ranks' wall times, or 0 if the log has none.
func (l *Log) WallTime() Time {
	var longest Time
	for _, m := range l.measurements {
		longest = max(longest, m.Wall)
	}
	return longest
}

// SetMeasurement records a rank's real run. A rank has only one.
func (w *Writer) SetMeasurement(rank Rank, m Measurement) error {
	if err := checkRank(rank, w.header.Ranks); err != nil {
		return err
	}
	if err := checkAttributes(m.attributes()); err != nil {
		return fmt.Errorf("the measurement of rank %d: %w", rank, err)
	}
	return w.writeVersion2Frame(measurementFrame, appendAttributes(appendNumber(nil, rank), m.attributes()))
}

func decodeMeasurement(d *decoder) (rank Rank, m Measurement) {
	rank = Rank(d.number(MaxRanks))
	d.attributes(m.attributes())
	return rank, m
}

func (t *textLoader) measured(args []string) error {
	var m Measurement
	rank, err := parseDeclaration("measured", args, MaxRanks, m.attributes())
	if err != nil {
		return err
	}
	return t.addMeasurement(Rank(rank), m)
}

func (l *loader) addMeasurement(rank Rank, m Measurement) error {
	if err := checkRank(rank, l.log.header.Ranks); err != nil {
		return err
	}
	if known, ok := l.log.measurements[rank]; ok && known != m {
		return fmt.Errorf("rank %d has two measurements that differ; give each rank's once", rank)
	}
	l.log.measurements[rank] = m
	return nil
}

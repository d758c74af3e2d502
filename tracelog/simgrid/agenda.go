package simgrid

// An agenda is a heap of the ranks that can run, by their clocks.
type agenda []*player

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(p any)   { *a = append(*a, p.(*player)) }

func (a agenda) Less(i, j int) bool {
	return a[i].clock < a[j].clock || a[i].clock == a[j].clock && a[i].me < a[j].me
}

func (a *agenda) Pop() any {
	last := len(*a) - 1
	p := (*a)[last]
	*a = (*a)[:last]
	return p
}

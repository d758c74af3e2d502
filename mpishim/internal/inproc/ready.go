package inproc

// readyQueue is a heap of the ranks that can run, the lowest clock first.
type readyQueue []*process

func (q readyQueue) Len() int { return len(q) }

func (q readyQueue) Less(i, j int) bool {
	if q[i].clock != q[j].clock {
		return q[i].clock < q[j].clock
	}
	return q[i].turn < q[j].turn
}

func (q readyQueue) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].place, q[j].place = i, j
}

func (q *readyQueue) Push(x any) {
	p := x.(*process)
	p.place = len(*q)
	*q = append(*q, p)
}

func (q *readyQueue) Pop() any {
	last := len(*q) - 1
	p := (*q)[last]
	*q = (*q)[:last]
	return p
}

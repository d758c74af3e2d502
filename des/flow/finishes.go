package flow

// finishes is a heap that knows where each flow is, since their times move.
type finishes[T any] []*flow[T]

func (h finishes[T]) Len() int           { return len(h) }
func (h finishes[T]) Less(i, j int) bool { return h[i].finish < h[j].finish }

func (h finishes[T]) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].place, h[j].place = int32(i), int32(j)
}

func (h *finishes[T]) Push(x any) {
	f := x.(*flow[T])
	f.place, *h = int32(len(*h)), push(*h, f)
}

func (h *finishes[T]) Pop() any {
	last := len(*h) - 1
	f := (*h)[last]
	*h = (*h)[:last]
	return f
}

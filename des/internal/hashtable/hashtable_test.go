package hashtable

import (
	"maps"
	"math/rand/v2"
	"testing"
)

func TestATableAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, keysAHash := range []uint32{1, 7, 1000} {
		var table Table[uint32, int]
		want := map[uint32]*int{}
		for range 20_000 {
			key := random.Uint32N(300)
			switch index, slot := table.Find(key, key/keysAHash); {
			case slot.Value != want[key]:
				t.Fatalf("with %d keys a hash, key %d has %p, want %p", keysAHash, key, slot.Value, want[key])
			case slot.Value == nil:
				want[key] = new(int)
				table.Add(index, want[key])
			default:
				delete(want, key)
				table.Remove(index)
			}
		}
		if got := maps.Collect(table.All()); !maps.Equal(got, want) || table.Len() != len(want) {
			t.Errorf("with %d keys a hash, the table ends with %v, want %v", keysAHash, got, want)
		}
	}
}

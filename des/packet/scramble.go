package packet

// scramble is the finaliser of Steele, Lea and Flood's SplitMix. Random choices
// are scrambles of the seed, the cycle and the place, so that it does not matter
// which thread makes them.
func scramble(x, y uint64) uint64 {
	x += (y + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

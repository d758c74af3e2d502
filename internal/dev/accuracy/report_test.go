package main

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTablesCompareWithTheMedianRun(t *testing.T) {
	results := table{"Title", []result{
		{row{command: "a"}, []float64{0.9, 0.4, 0.5}, prediction{0.55, [2]float64{0.5, 0.61}}, map[string]float64{"Peer": 1}},
		{row{command: "b -n 1"}, []float64{1}, prediction{0.8, [2]float64{0.76, 0.84}}, nil},
	}}
	const want = `### Title

| Program | Real, ms | Predicted, ms | Error | In range | Peer |
| --- | --: | --: | --: | --: | --: |
| ` + "`a`" + ` | 500 (400–900) | 550 (500–610) | +10.0% | yes | +100.0% |
| ` + "`b -n 1`" + ` | 1000 (1000–1000) | 800 (760–840) | -20.0% | no | – |
### Summary

| Rows | Simulator | Median error | Worst | Within 15% | In range | Median range |
| --- | --: | --: | --: | --: | --: | --: |
| Title | PUPPET | 15.0% | 20% | 1 of 2 | 1 of 2 | ±7.5% |
|  | Peer | 100.0% | 100% | 0 of 1 |  |  |
`
	if diff := cmp.Diff(want, results.String()+summary([]table{results, {title: "Empty"}})); diff != "" {
		t.Error(diff)
	}
}

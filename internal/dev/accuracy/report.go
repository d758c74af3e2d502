package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
)

// report prints a Markdown table for each suite, and a summary.
func (b bench) report(ctx context.Context, suites []suite, withSimGrid bool) error {
	var computing []table
	applications, kernels, all := table{title: "Applications on 4 and 8 hosts"}, table{title: "Kernels on 4 and 8 hosts"}, table{title: "All"}
	for _, s := range suites {
		t, err := b.compareSuite(ctx, s, withSimGrid)
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintln(b.console.Out, t); err != nil {
			return err
		}
		if !s.isNetworkBound() {
			computing = append(computing, t)
		}
		for _, r := range t.results {
			switch {
			case !s.isNetworkBound():
			case r.isApplication():
				applications.results = append(applications.results, r)
			default:
				kernels.results = append(kernels.results, r)
			}
			r.peers = nil // they did not replay every suite
			all.results = append(all.results, r)
		}
	}
	_, err := fmt.Fprint(b.console.Out, summary(append(computing, applications, kernels, all)))
	return err
}

func (b bench) compareSuite(ctx context.Context, s suite, withSimGrid bool) (table, error) {
	var peers []*simGrid
	if withSimGrid && s.isNetworkBound() {
		l, err := loadLink(b.model(s))
		if err != nil {
			return table{}, err
		}
		for _, kind := range []calibration{line, curve} {
			peer, err := newSimGrid(l, s.ranks, kind, b.path(s.name, "simgrid"))
			if err != nil {
				return table{}, err
			}
			peers = append(peers, peer)
		}
	}
	t := table{title: s.title}
	for _, r := range s.rows {
		result, err := b.compare(ctx, s, r, peers)
		if err != nil {
			return table{}, err
		}
		t.results = append(t.results, result)
	}
	return t, nil
}

func (b bench) compare(ctx context.Context, s suite, r row, peers []*simGrid) (result, error) {
	res := result{row: r, peers: map[string]float64{}}
	if err := readJSON(b.times(s, r), &res.real); err != nil {
		return res, fmt.Errorf("%s has no real times for %s; take the step run first: %w", s.name, r.name, err)
	}
	log, err := b.merge(ctx, s, r, len(res.real))
	if err != nil {
		return res, err
	}
	text, err := output(ctx, b.path("plain", "puppet-sim"), log, b.model(s), "--json")
	if err != nil {
		return res, err
	}
	if err := json.NewDecoder(bytes.NewReader(text)).Decode(&res.predicted); err != nil { // warnings may follow
		return res, fmt.Errorf("the prediction for %s: %w", log, err)
	}
	for _, peer := range peers {
		switch seconds, err := peer.predict(ctx, log); {
		case err == nil:
			res.peers[peer.name] = seconds
		case !errors.Is(err, errOneSided):
			return res, err
		}
	}
	return res, nil
}

// merge returns the log that 'puppet-sim run --repeat' would have made of a row's recordings.
func (b bench) merge(ctx context.Context, s suite, r row, recordings int) (log string, err error) {
	if recordings == 1 {
		return b.log(s, r, 0), nil
	}
	log = b.path(s.name, r.name+".plog")
	command := []string{b.path("plain", "combine-logs"), "--merge", "-o", log}
	for i := range recordings {
		command = append(command, b.log(s, r, i))
	}
	_, err = output(ctx, command...)
	return log, err
}

func readJSON[T any](path string, value *T) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, value)
}

func writeJSON[T any](path string, value T) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o666)
}

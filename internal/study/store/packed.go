package store

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// Controls are most of a record, and nobody reads them by eye. They are stored as a JSON list with
// each replication's list, compressed by gzip.

func (r record) packed() (record, error) {
	if !slices.ContainsFunc(r.Replications, func(stored replication) bool { return stored.Controls != nil }) {
		return r, nil
	}
	r.Replications = slices.Clone(r.Replications)
	all := make([][]control, len(r.Replications))
	for i := range all {
		all[i], r.Replications[i].Controls = r.Replications[i].Controls, nil
	}
	var packed bytes.Buffer
	writer, err := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	if err == nil {
		err = errors.Join(json.NewEncoder(writer).Encode(all), writer.Close())
	}
	r.PackedControls = packed.Bytes()
	return r, err
}

func (r *record) unpack() error {
	if r.PackedControls == nil {
		return nil
	}
	reader, err := gzip.NewReader(bytes.NewReader(r.PackedControls))
	if err != nil {
		return err
	}
	var all [][]control
	if err := json.NewDecoder(reader).Decode(&all); err != nil {
		return err
	} else if len(all) != len(r.Replications) {
		return fmt.Errorf("it has controls for %d replications of %d", len(all), len(r.Replications))
	}
	for i, controls := range all {
		r.Replications[i].Controls = controls
	}
	r.PackedControls = nil
	return nil
}

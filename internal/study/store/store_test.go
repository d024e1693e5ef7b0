package store

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/param"
)

const fixtures = "../../../cmd/aloha/testdata"

// steadyRequest is a study of one point, with 10 slots in two windows.
func steadyRequest(seed uint64) param.Request {
	var request param.Request
	request.Config = fastsim.Config{
		Network: fastsim.Network{Nodes: 5, Load: 0.2, Q: 0.1, Cutoff: 1},
		Warmup:  3,
		Slots:   10,
		Windows: 2,
		Seed:    seed,
	}
	return request
}

// madeUpCounts returns the replications of a span. Each has its index as its initial backlog.
func madeUpCounts(span Span) []fastsim.Counts {
	first := fastsim.Tally{Slots: 5, Arrivals: 4, Successes: 3, Losses: 1, Backlog: 2, Attempts: 7, Missed: 1}
	second := fastsim.Tally{Slots: 5, Collisions: 2, BusySlots: 6, PacketSlots: 8, DelaySum: 9.5, Captured: 3, Late: 4}
	var all []fastsim.Counts
	for i := span.First; i < span.End; i++ {
		all = append(all, fastsim.Counts{
			Tally:          first.Then(second),
			InitialBacklog: int64(i),
			Windows:        []fastsim.Tally{first, second},
			Delays:         []fastsim.DelayBin{{Low: 1, High: 2, Packets: 3}},
			Controls:       []fastsim.Control{{Name: "arrivals", Group: 1, Kind: "count", Observed: []float64{4, 0}}},
			Fairness:       0.5,
			Unheard:        1,
			AccessDelays: fastsim.AccessDelays{
				Packets: 4, Sum: 5, Squares: 7, Bins: []fastsim.DelayBin{{Low: 1, High: 2, Packets: 4}},
			},
		})
	}
	return all
}

func openFolder(t *testing.T, path string, request param.Request) Folder {
	t.Helper()
	folder, err := Open(path, request)
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(folder.Scratch(), 0o700))
	return folder
}

// saveSpans stores the first span in the point's own file, and each other span as a part.
func saveSpans(t *testing.T, folder Folder, config fastsim.Config, own Span, parts ...Span) {
	t.Helper()
	work := Work{Config: config}
	require.True(t, work.Append(0, madeUpCounts(own)))
	require.NoError(t, folder.Save(work))
	for _, span := range parts {
		require.NoError(t, folder.SavePart(&work, span.First, madeUpCounts(span)))
	}
}

func TestWorkReadsBackAsItWasSaved(t *testing.T) {
	request := steadyRequest(1)
	folder := openFolder(t, t.TempDir(), request)
	assert.True(t, folder.IsEmpty())
	saved := Work{
		Config:   request.Config,
		Planned:  2,
		Warnings: []finding.Warning{{Code: finding.PrecisionMissed, Asked: 0.01, Found: 0.02}},
		TestedAt: 2,
		Recovery: finding.Recovery{
			Recovers:   new(true),
			Backlogged: measure.Set{measure.Throughput: {Mean: 2, StdErr: 0.5, Low: 1, High: 3}},
			Comeback:   &finding.Comeback{Packets: 4, Slots: 5, Lost: 6},
			Jams:       &finding.Jams{Every: 7, Bound: true},
		},
	}
	saved.Append(0, madeUpCounts(Span{End: 2}))
	require.NoError(t, folder.Save(saved))
	assert.True(t, folder.Has(request.Config))

	folder.Refresh()
	loaded, err := folder.Load(request.Config)
	require.NoError(t, err)
	assert.Equal(t, "1", loaded.Source.Seed())
	saved.Source = loaded.Source
	assert.Equal(t, saved, loaded)

	text, err := os.ReadFile(loaded.Source.File)
	require.NoError(t, err)
	assert.Contains(
		t,
		string(text),
		`"comeback":{"packets":4,"slots":5,"lost":6},"jams":{"every":7,"every_is_bound":true,`+
			`"slots":0,"backlog":0,"loss_fraction":0,"loss_fraction_high":0}`,
	)
}

func TestABurstIsStoredAsOneWindowAndReadsBackWithNone(t *testing.T) {
	config := model.WithPoint(fastsim.Config{}, model.Bursts.Blank())
	counts := fastsim.Counts{Tally: fastsim.Tally{Slots: 9, Arrivals: 2, Collisions: 1}, Jammed: true, Unused: 0.5}
	stored := newReplication(config, counts)
	assert.Equal(t, [][5]int64{{9, 2, 0, 0, 0}}, stored.Counts)
	assert.Equal(t, counts, stored.counts(config))
}

func TestEveryReleasedFileIsSoundAndNamedByItsIdentity(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(fixtures, "v*", "points", "*", "*.json"))
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		r, err := Folder{}.read(file)
		require.NoError(t, err)
		assert.Equal(t, checksum([]byte(r.Identity))[:32]+".json", filepath.Base(file))
	}
}

func TestAnIdentityNamesOnlyWhatItsFormatNeeds(t *testing.T) {
	const first = "nodes=5 load=0.2 q=0.1 cutoff=1 q0=0 buffer=0 attempts=0 backlog=0 saturated=false"
	for added, change := range map[string]func(*fastsim.Config){
		"":                            func(c *fastsim.Config) { c.Seed = 7 },
		" window=0 channels=1 wait=2": func(c *fastsim.Config) { c.Wait = 2 },
		" error-rate=0.25":            func(c *fastsim.Config) { c.ErrorRate = 0.25 },
		" over=3 shape=0,0 grants=0 ramp=false barring=0,0": func(c *fastsim.Config) { c.Burst.Over = 3 },
	} {
		config := steadyRequest(1).Config
		change(&config)
		assert.Equal(t, first+added, identityOf(config))
	}
}

func TestSettingsAreThoseThatDetermineTheCounts(t *testing.T) {
	request := steadyRequest(1)
	request.Replications = 4
	request.Precision = 0.05
	assert.Equal(t, settings{"seed": "1", "delays": "false", "warmup": "3", "slots": "10"}, settingsOf(request))

	request.Slots = 0
	assert.Equal(t, "200000000", settingsOf(request)["budget"])
	assert.Equal(t, "0.05 from 4 replications", settingsOf(request)["precision"])

	request.SetPoint(model.Bursts.Blank())
	request.Slots = 99
	want := settings{
		"seed":      "1",
		"delays":    "false",
		"burst":     "true",
		"budget":    "99",
		"warmup":    "3",
		"precision": "0.05 from at least 4 replications",
	}
	assert.Equal(t, want, settingsOf(request))
}

func TestPartsMayOverlapAndLeaveGaps(t *testing.T) {
	request := steadyRequest(1)
	folder := openFolder(t, t.TempDir(), request)
	saveSpans(t, folder, request.Config, Span{End: 2},
		Span{First: 8, End: 9}, Span{First: 1, End: 5}, Span{First: 3, End: 4}, Span{First: 4, End: 6})
	work, err := folder.Load(request.Config)
	require.NoError(t, err)
	assert.Equal(t, []Span{{First: 6, End: 8}, {First: 9, End: 12}}, work.Gaps(Span{End: 12}))
	assert.Equal(t, 5, work.Lacks(12))
	assert.Equal(t, []int{fastsim.EngineVersion}, work.EngineVersions(6))
	assert.Positive(t, work.Bytes())
	assert.False(t, work.Append(6, madeUpCounts(Span{First: 6, End: 7})), "the point's own file has no gaps")

	counts, err := pipeline.Collect(folder.Each(work))
	require.NoError(t, err)
	assert.Equal(t, madeUpCounts(Span{End: 6}), counts)
}

func TestWhenWorkCoversAStudy(t *testing.T) {
	four := make([]fastsim.Counts, 4)
	burst := model.WithPoint(fastsim.Config{}, model.Bursts.Blank())
	laterPart := []part{{Span: Span{First: 2, End: 4}}}
	for name, c := range map[string]struct {
		work Work
		want bool
	}{
		"tested":                {work: Work{counts: four, TestedAt: 4}, want: true},
		"tested with fewer":     {work: Work{counts: four, TestedAt: 2}, want: false},
		"short of replications": {work: Work{counts: four[:3], TestedAt: 4}, want: false},
		"short of the pilot's":  {work: Work{counts: four, TestedAt: 4, Planned: 8}, want: false},
		"spared by the pilot":   {work: Work{counts: four[:2], TestedAt: 4, Planned: 2, fewerWillDo: true}, want: true},
		"a burst":               {work: Work{counts: four, Config: burst}, want: true},
		"format 1":              {work: Work{counts: four, isFormatOne: true}, want: true},
		"format 1, with a part": {work: Work{counts: four[:2], parts: laterPart, isFormatOne: true}, want: false},
		"more than the pilot's": {work: Work{counts: four[:2], TestedAt: 4, Planned: 2}, want: false},
	} {
		assert.Equal(t, c.want, c.work.Covers(4), name)
	}
}

func TestDamageCostsOnlyTheDamagedFile(t *testing.T) {
	request := steadyRequest(1)
	folder := openFolder(t, t.TempDir(), request)
	saveSpans(t, folder, request.Config, Span{End: 2}, Span{First: 2, End: 4}, Span{First: 4, End: 6})
	parts := folder.partsDirOf(request.Config)
	require.NoError(t, os.Rename(filepath.Join(parts, "4-6.json"), filepath.Join(parts, "4-7.json")))
	own, err := os.ReadFile(folder.ownFileOf(request.Config))
	require.NoError(t, err)
	altered := bytes.Replace(own, []byte("[[5,"), []byte("[[6,"), 1)
	require.NoError(t, os.WriteFile(folder.ownFileOf(request.Config), altered, 0o600))

	work, err := folder.Load(request.Config)
	require.ErrorIs(t, err, ErrDamaged)
	assert.Equal(t, []Span{{End: 2}, {First: 4, End: 7}}, work.Gaps(Span{End: 7}))
	require.NoError(t, folder.RemoveDamagedParts(&work))
	assert.NoFileExists(t, filepath.Join(parts, "4-7.json"))
	assert.FileExists(t, filepath.Join(parts, "2-4.json"))
}

func TestTheMajorityOfItsFilesSaysWhoseAFolderIs(t *testing.T) {
	path := t.TempDir()
	ours, theirs := openFolder(t, path, steadyRequest(1)), openFolder(t, path, steadyRequest(2))
	config := steadyRequest(1).Config
	for i, folder := range []Folder{ours, ours, theirs} {
		config.Nodes = 1 + i
		saveSpans(t, folder, config, Span{End: 1})
	}
	require.NoError(t, ours.CheckSettings())
	assert.ErrorContains(t, theirs.CheckSettings(), "seed is 1 there and 2 here")
	_, err := ours.Load(config)
	_, isForeign := AsForeign(err)
	assert.True(t, isForeign)

	require.NoError(t, ours.SavePart(&Work{Config: config}, 1, madeUpCounts(Span{End: 1})))
	_, err = Folder{Path: path}.Load(config)
	assert.ErrorIs(t, err, ErrMixed)
}

func TestOnlyOneSweepLocksAFolderAndClearsItsScratch(t *testing.T) {
	folder := Folder{Path: t.TempDir()}
	unlock, err := folder.Lock()
	require.NoError(t, err)
	_, err = folder.Lock()
	assert.ErrorContains(t, err, "another sweep is using")

	leftover := filepath.Join(folder.Scratch(), "killed.tmp")
	require.NoError(t, os.WriteFile(leftover, nil, 0o600))
	require.NoError(t, folder.ClearScratch())
	assert.NoFileExists(t, leftover)
	require.NoError(t, unlock())
}

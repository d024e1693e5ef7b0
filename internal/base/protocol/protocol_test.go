package protocol_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/base/protocol"
)

func parse(t testing.TB, text string) protocol.Protocol {
	t.Helper()
	p, err := protocol.Parse(text)
	require.NoError(t, err, text)
	return p
}

// compile returns a protocol's program in a network of 50 nodes and one channel, which has no other parameter.
func compile(p protocol.Protocol) *protocol.Program {
	return protocol.Compile(p, func(name string) float64 {
		if value, isKnown := map[string]float64{"nodes": 50, "channels": 1}[name]; isKnown {
			return value
		}
		return math.NaN()
	})
}

func TestEveryFormOfAProtocolReadsBackAsItself(t *testing.T) {
	greek := parse(t, `{name = "a;b", wait = "exponential(λ) + x_y-x", start = {x = -1e-7, x_y = 1}, let."λ" = "inf"}`)
	protocols := []protocol.Protocol{{}, greek}
	for _, name := range protocol.BuiltInNames() {
		builtIn, exists := protocol.BuiltIn(name)
		require.True(t, exists && !builtIn.IsZero(), name)
		require.Nil(t, compile(builtIn).Check(), name)
		assert.Equal(t, name, builtIn.String())
		assert.Equal(t, protocol.WithoutName(builtIn), parse(t, protocol.BuiltInFile(name)))
		protocols = append(protocols, builtIn, protocol.WithoutName(builtIn))
	}
	for _, p := range protocols {
		assert.Equal(t, p, parse(t, p.String()))
		if !p.IsZero() {
			assert.Equal(t, protocol.WithoutName(p), parse(t, protocol.FileText(p)))
		}
		text, err := json.Marshal(p)
		require.NoError(t, err)
		var readBack protocol.Protocol
		require.NoError(t, json.Unmarshal(text, &readBack), "%s", text)
		assert.Equal(t, p, readBack)
	}
}

// This spelling is part of the identity of stored points.
func TestTheSpellingIgnoresAllButFormulasAndConstants(t *testing.T) {
	const want = `{wait = "uniform(0, w)", start.w = "least", ` +
		`update.w = "if(failed, min(1.5*w, most), max(w - 1, least))", let.least = 16, let.most = 1024}`
	assert.Equal(t, want, protocol.WithoutName(parse(t, "MILD")).String())
	assert.Equal(t, want, parse(t, "\ufeff# mine\r\n[Protocol]\r\n"+
		"update = { w = 'IF(failed,min(1.50 × w,(most)),max(w−1,least))' }\r\n"+
		"WAIT='''uniform(0,\r\n w)'''\r\nstart.w = \"least\"\r\n[let]\r\nmost = 1_024.0\r\nleast = \"32/2\"").String())
}

func TestAConstantCanBeChanged(t *testing.T) {
	gen2 := parse(t, "gen2")
	changed, err := gen2.WithValue("step", 0.2)
	require.NoError(t, err)
	assert.Equal(t, "gen2 step=0.2", protocol.Label(changed))
	restored, err := changed.With("step", "30%")
	require.NoError(t, err)
	assert.Equal(t, gen2, restored)

	changed, err = gen2.With("first_q", "log2(nodes + 14) + 10*step")
	require.NoError(t, err)
	value, _ := compile(changed).Constant("first_q")
	assert.InDelta(t, 9, value, 0)

	_, err = gen2.With("stp", "1")
	assert.ErrorContains(t, err, "it has first_q, step")
	_, err = gen2.WithValue("step", math.NaN())
	assert.Error(t, err)
	_, err = protocol.Protocol{}.With("step", "1")
	assert.ErrorContains(t, err, "it has none")
}

func TestDurationsNeedASlotTime(t *testing.T) {
	draft, err := protocol.ReadInline(`{wait = "uniform(pause, 2.1s)", let.pause = "35 ms"}`, 1)
	require.NoError(t, err)
	p, err := draft.Protocol(nil, 0.007)
	require.NoError(t, err)
	assert.Equal(t, `{wait = "uniform(pause, 300)", let.pause = 5}`, p.String())
	_, err = draft.Protocol(nil, 0)
	assert.ErrorContains(t, err, "needs a slot-time")
}

// mistakeIn returns the mistake in a file, whether that shows in its text or only in a network.
func mistakeIn(text string) error {
	draft, err := protocol.ReadFile("mine", "mine.toml", []byte(text))
	if err != nil {
		return err
	}
	p, err := draft.Protocol(nil, 0)
	if err != nil {
		return err
	}
	if fault := compile(p).Check(); fault != nil {
		return draft.Locate(fault, nil)
	}
	return nil
}

func TestAMistakeIsFoundBeforeTheRun(t *testing.T) {
	// Each case has the lines below [protocol], the line at fault, the text under the caret, and a part of the reason.
	for _, c := range []struct {
		lines, at, reason string
		line              int
	}{
		{"wait = 'uniform(0, ww)'|start.w = 1", "ww)", `the nearest is "w"`, 2},
		{"wait = 'w'|[protocol.update]|w = '2*w'", "w =", "has no first value", 4},
		{"wait = 1|send = 0.5", "send", "no meaning with wait", 3},
		{"cancel = false|wait = 1", "cancel", "no meaning with wait", 2},
		{"send = 'uniform(0, 1)'", "uniform", "random draw", 2},
		{"frame = 'n'|start.n = 1|update.n = 'n + geometric(0.5)'", "geometric", "random draw", 4},
		{"wait = 'x'|[let]|x = 'exponential(3)'", "exponential", "random draw", 4},
		{"wiat = 1", "wiat", `the nearest is "wait"`, 2},
		{"wait = 'if(failed, 9, 0)'", "failed", "i > 0", 2},
		{"send = '1/(1 + i)'", "i)", "belongs to one node", 2},
		{"frame = 'collided'", "collided", "only in update", 2},
		{"wait = 'a'|start = { a = 1, b = 'a' }", `a"`, "is a variable", 3},
		{"wait = 'a'|[let]|a = 'b'|b = '2*a'", "a =", "defined by itself", 4},
		{"wait = 1|[let]|spare = 2", "spare", "never used", 4},
		{"wait = 'load'|start.load = 1", "load =", "a parameter", 3},
		{"wait = 1|wait = 2", "wait", "already given on line 2", 3},
		{"wait = 'i > 2'", "i > 2", "is a condition", 2},
		{"send = 1|cancel = 'yes'", "yes", "true or false", 3},
		{"send = '60/nodes'", "60/", "gives 1.2, but a probability must be from 0 to 1; here nodes = 50", 2},
		{"wait = 'uniform(-1, 5)'", "uniform", "cannot be negative", 2},
		{"wait = 'age + geometric(p)'|[let]|p = 2", "age", "geometric(2) has no value", 2},
		{"wait = 'x'|[let]|x = '1/load'", "1/load", "load has no value", 4},
		{"frame = 'n'|start.n = 0", `n"`, "above 0 slots; here n = 0", 2},
		{"frame = 2e9", "2e9", "up to 1e9 places", 2},
		{"frame = 4|copies = 'choice(2, 0.9, 8, 0.1)'", "choice", "gives 8, but each copy needs a place", 3},
		{"frame = 900|copies = 256", "256", "from 1 to 255", 3},
		{"frame = 9|copies = 'uniform(1, 4)'", "uniform", "whole number", 3},
		{"frame = 9|copies = 'choice(2, 0.5, 3, 0.4)'", "choice", "add up to 0.9", 3},
		{"wait = 'w'|start.w = 1|update.w = 'if(failed, w + ln(-1), 1)'", "if(", "ln(-1) has no value", 4},
	} {
		err := mistakeIn("[protocol]\n" + strings.ReplaceAll(c.lines, "|", "\n"))
		mistake, isMistake := errors.AsType[*protocol.Error](err)
		require.True(t, isMistake, "%s: %v", c.lines, err)
		assert.Contains(t, mistake.Reason, c.reason, c.lines)
		assert.Equal(t, protocol.Place{File: "mine.toml", Line: c.line}, mistake.Place, c.lines)
		excerpt, caret, _ := strings.Cut(mistake.Pointer(), "\n")
		assert.True(t, strings.HasPrefix(excerpt[len(caret)-1:], c.at), "%s\n%s", excerpt, caret)
	}
	for text, want := range map[string]string{
		"":                                 "does not say when a packet is sent",
		"wait = 1":                         "line 1: wait must stand below a heading [protocol]",
		"nodes = 5\n[protocol]\nwait = 1":  "--network",
		"[protocol]\nwait = uniform(0, 1)": "line 2: not valid TOML",
		"[let]\nsize = [1, 2]":             "only under the [let] of a study",
	} {
		assert.ErrorContains(t, mistakeIn(text), want)
	}
}

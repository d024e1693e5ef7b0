package protocol

import (
	"maps"
	"math"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Machine runs a program for one engine, on one goroutine. None of its methods allocates, unless a formula is at fault.
//
// A method that meets a fault returns a harmless value in its place, so that a hot loop has no error to test.
// The engine must call [Machine.Err] after each stretch of a run, and end the replication if there is one.
//
// With a protocol of the kind [EachNode], the engine keeps each node's variables, and calls Start, Wait and Update.
// With a [Steered] one, the machine keeps the variables, and in each round the engine calls Frame, Send, Copies for
// each node that takes part, and EndRound.
type Machine struct {
	program  *Program
	uniforms *formula.Uniforms
	fault    *Fault

	// The compiled formulas read these.
	variables             []float64
	failures, age         float64
	idle, heard, collided float64

	wait, send, frame, copies formula.Code
	starts                    []assignment
	updates                   [outcomes][]assignment
	updated                   []float64 // the next values of the variables
	mostSlots                 float64   // in a frame
	places                    float64   // in the current round
}

// assignment gives a variable the value of a formula.
type assignment struct {
	variable int
	key      string
	code     formula.Code
}

// outcome is what an update follows. The updates are compiled for each outcome apart, which spares them their tests.
type outcome uint8

const (
	succeededAttempt outcome = iota
	failedAttempt
	// These three are the usual ends of a round with one place.
	idlePlace
	heardPacket
	collidedPlace
	anyRound
	outcomes // how many there are
)

// signalsAfter has, for each kind, the signals that are known from each of its outcomes.
var signalsAfter = map[Kind]map[outcome]map[string]float64{
	EachNode: {
		succeededAttempt: {failedName: 0},
		failedAttempt:    {failedName: 1},
	},
	Steered: {
		idlePlace:     {idleName: 1, heardName: 0, collidedName: 0},
		heardPacket:   {idleName: 0, heardName: 1, collidedName: 0},
		collidedPlace: {idleName: 0, heardName: 0, collidedName: 1},
		anyRound:      nil,
	},
}

// NewMachine compiles the program for one engine. The machine's random draws take their variates from fill, which must
// set each value of a batch to a uniform variate strictly between 0 and 1. Call [Machine.Begin] before all else.
func (p *Program) NewMachine(fill func(batch []float64)) *Machine {
	m := &Machine{
		program:   p,
		uniforms:  formula.NewUniforms(fill),
		variables: make([]float64, len(p.Variables)),
		updated:   make([]float64, len(p.Variables)),
		mostSlots: math.Floor(MaxPlaces / p.channels),
		places:    p.channels,
	}
	bindings := formula.Bindings{Constants: p.known, Variables: m.storage(), Uniforms: m.uniforms}
	m.wait = p.formulaOf(WaitKey).Compile(bindings)
	m.send = p.formulaOf(SendKey).Compile(bindings)
	m.frame = p.formulaOf(FrameKey).Compile(bindings)
	m.copies = p.formulaOf(CopiesKey).Compile(bindings)
	m.starts = p.compileTable(startKey, bindings)
	for after, signals := range signalsAfter[p.Kind] {
		bindings.Constants = maps.Clone(p.known)
		maps.Copy(bindings.Constants, signals)
		m.updates[after] = p.compileTable(updateKey, bindings)
	}
	return m
}

// storage says where the machine keeps the value of each variable, and of each signal that is a number.
func (m *Machine) storage() map[string]*float64 {
	at := map[string]*float64{idleName: &m.idle, heardName: &m.heard, collidedName: &m.collided}
	if m.program.Kind == EachNode {
		at = map[string]*float64{failuresName: &m.failures, ageName: &m.age}
	}
	for i, name := range m.program.Variables {
		at[name] = &m.variables[i]
	}
	return at
}

func (p *Program) compileTable(table string, bindings formula.Bindings) []assignment {
	var assignments []assignment
	for i, name := range p.Variables {
		key := keyIn(table, name)
		if f := p.formulas[key]; f != nil {
			assignments = append(assignments, assignment{variable: i, key: key, code: f.Compile(bindings)})
		}
	}
	return assignments
}

// Begin starts a replication, once the engine has given its generator the replication's key. It forgets any fault,
// and gives the variables of a [Steered] protocol their first values.
func (m *Machine) Begin() {
	m.fault = nil
	m.Rekey()
	if m.program.Kind == Steered {
		m.Start(m.variables)
	}
}

// Rekey must follow each new key of the engine's generator, but for that of [Machine.Begin]. It changes no variable.
func (m *Machine) Rekey() { m.uniforms.Discard() }

// Err returns the first fault since [Machine.Begin], as a *Fault, or nil.
func (m *Machine) Err() error {
	if m.fault == nil {
		return nil
	}
	return m.fault
}

// Start gives one node's variables their first values, which may be random.
func (m *Machine) Start(variables []float64) { m.assign(m.starts, variables, anyRound) }

// Wait returns the slots that a node waits before its next attempt, from 0 to [MaxWait] and not yet rounded down.
// The failures are those of its head packet. The age is in slots, and may be anything unless the program UsesAge.
func (m *Machine) Wait(variables []float64, failures int, age float64) float64 {
	m.load(variables, failures, age)
	wait := m.wait.Value()
	if wait >= 0 && wait <= MaxWait {
		return wait
	}
	if wait < 0 || !show.Finite(wait) {
		m.fail(WaitKey, &m.wait, wait, anyRound)
	}
	return MaxWait
}

// Update changes a node's variables after one of its attempts. The failures are those of the packet that was sent,
// with this attempt if it failed. The age is the one with which the next wait begins.
func (m *Machine) Update(variables []float64, failed bool, failures int, age float64) {
	after := succeededAttempt
	if failed {
		after = failedAttempt
	}
	m.load(variables, failures, age)
	updates := m.updates[after]
	if len(updates) == 1 {
		if value := updates[0].code.Value(); isFinite(value) {
			variables[updates[0].variable] = value
		} else {
			m.fail(updates[0].key, &updates[0].code, value, after)
		}
		return
	}
	m.assign(updates, variables, after)
}

func (m *Machine) load(variables []float64, failures int, age float64) {
	own := m.variables[:len(variables)]
	for i, value := range variables { //nolint:staticcheck // For so few values, a loop is quicker than copy.
		own[i] = value
	}
	m.failures = float64(failures)
	m.age = age
}

// assign writes the value of each assignment to a list.
// A variable keeps its old value in place of one that is not finite.
func (m *Machine) assign(assignments []assignment, to []float64, after outcome) {
	for i := range assignments {
		a := &assignments[i]
		value := a.code.Value()
		if isFinite(value) {
			to[a.variable] = value
		} else {
			m.fail(a.key, &a.code, value, after)
		}
	}
}

// isFinite is show.Finite with one comparison.
func isFinite(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }

// Shared returns the variables of a [Steered] protocol themselves, so that an engine can save them and restore them.
func (m *Machine) Shared() []float64 { return m.variables }

// Frame begins a round, and returns its slots. Times the channels, they are at most [MaxPlaces].
func (m *Machine) Frame() int {
	frame := m.frame.Value()
	slots := math.Ceil(frame)
	if !(slots >= 1 && slots <= m.mostSlots) {
		m.fail(FrameKey, &m.frame, frame, anyRound)
		slots = 1
	}
	m.places = slots * m.program.channels
	return int(slots)
}

// Send returns the probability with which a node takes part in the round.
func (m *Machine) Send() float64 {
	send := m.send.Value()
	if send >= 0 && send <= 1 {
		return send
	}
	m.fail(SendKey, &m.send, send, anyRound)
	return 0
}

// Copies returns how many copies one node sends. They are at most [MaxCopies], and fit the places of the last Frame.
func (m *Machine) Copies() int {
	copies := m.copies.Value()
	if m.mayBeCopies(copies) {
		return int(copies)
	}
	m.fail(CopiesKey, &m.copies, copies, anyRound)
	return 1
}

func (m *Machine) mayBeCopies(copies float64) bool {
	return copies >= 1 && copies <= MaxCopies && copies <= m.places && float64(int(copies)) == copies
}

// SumCopies stands for one call of [Machine.Copies] for each sender of a round, and makes the same draws. It sets each
// of the totals to the low bits of the sum so far, and returns the whole sum.
func (m *Machine) SumCopies(totals []uint32) (sum int) {
	if table := m.copies.Table(); table != nil && len(totals) > len(table.Values) && m.areAllCopies(table.Values) {
		for i := range totals {
			sum += int(table.Values[table.Pick(m.uniforms.Next())])
			totals[i] = uint32(sum)
		}
		return sum
	}
	_, isConstant := m.copies.Constant()
	copies := 0
	for i := range totals {
		if i == 0 || !isConstant {
			copies = m.Copies()
		}
		sum += copies
		totals[i] = uint32(sum)
	}
	return sum
}

func (m *Machine) areAllCopies(values []float64) bool {
	for _, copies := range values {
		if !m.mayBeCopies(copies) {
			return false
		}
	}
	return true
}

// EndRound updates the variables. It takes the places that had no sender, the packets that were decoded, and the places
// that still hold a packet that was not.
func (m *Machine) EndRound(idle, heard, collided int) {
	after := anyRound
	if idle+heard+collided == 1 {
		after = idlePlace + outcome(heard+2*collided)
	} else {
		m.idle = float64(idle)
		m.heard = float64(heard)
		m.collided = float64(collided)
	}
	updates := m.updates[after]
	if len(updates) == 1 {
		// No other update is left to read the old value.
		if value := updates[0].code.Value(); isFinite(value) {
			m.variables[updates[0].variable] = value
		} else {
			m.fail(updates[0].key, &updates[0].code, value, after)
		}
		return
	}
	m.assign(updates, m.updated, after)
	for i := range updates {
		m.variables[updates[i].variable] = m.updated[updates[i].variable]
	}
}

// fail records that the code of a key gave a value that cannot be used, unless there was an earlier fault.
//
//go:noinline
func (m *Machine) fail(key string, code *formula.Code, value float64, after outcome) {
	if m.fault != nil {
		return
	}
	values := maps.Clone(m.program.known)
	for name, at := range m.storage() {
		values[name] = *at
	}
	maps.Copy(values, signalsAfter[m.program.Kind][after])
	m.fault = m.program.newFault(key, value, m.places, values)
	if code.RanOutOfSteps() {
		m.fault.Problem = "takes more than " + show.Count(formula.MaxCompiledSteps) + " steps"
	}
}

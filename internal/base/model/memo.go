package model

import "sync"

// memo remembers what texts were read as, since a point is normalised far more often than it is
// changed. What it returns is shared, and must not be written to.
type memo[Key comparable, Value any] struct {
	mutex sync.Mutex
	known map[Key]Value
}

// mostRemembered keeps a study of a million points from filling the memory.
const mostRemembered = 1024

func (m *memo[Key, Value]) get(key Key, read func() Value) Value {
	m.mutex.Lock()
	value, found := m.known[key]
	if m.mutex.Unlock(); found {
		return value
	}
	value = read()
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.known == nil || len(m.known) == mostRemembered {
		m.known = map[Key]Value{}
	}
	m.known[key] = value
	return value
}

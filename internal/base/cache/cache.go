package cache

import "sync"

// Of remembers the results of one function. Its zero value is empty, and any number of goroutines may use it.
// A result is shared between callers, and must not be written to.
type Of[Key comparable, Value any] struct {
	mutex   sync.Mutex
	results map[Key]Value
}

// mostCached keeps a study of a million points from filling the memory. A full cache starts afresh.
const mostCached = 1024

// Get returns the result for a key, and computes it if it is not remembered.
func (c *Of[Key, Value]) Get(key Key, compute func() Value) Value {
	c.mutex.Lock()
	result, found := c.results[key]
	c.mutex.Unlock()
	if found {
		return result
	}

	result = compute()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.results == nil || len(c.results) == mostCached {
		c.results = map[Key]Value{}
	}
	c.results[key] = result
	return result
}

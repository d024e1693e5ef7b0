package model

import "sync"

// cache remembers the results of a slow function. Backoff rules need it: a Network holds its rule as
// text, and evaluating a formula exactly in up to 1,000 phases takes far longer than a short run.
// A result is shared between callers, and must not be written to.
type cache[Key comparable, Value any] struct {
	mutex   sync.Mutex
	results map[Key]Value
}

// mostCached keeps a study of a million points from filling the memory. A full cache starts afresh.
const mostCached = 1024

// get returns the result for a key, and computes it if it is not remembered.
func (c *cache[Key, Value]) get(key Key, compute func() Value) Value {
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

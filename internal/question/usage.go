package question

// UsageError refuses a request because of which things it gives or leaves out. A refusal of one
// value is an input.Error instead.
type UsageError string

// Error implements the error interface.
func (e UsageError) Error() string { return string(e) }

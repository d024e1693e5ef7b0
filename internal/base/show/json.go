package show

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
)

// Number is a float64 that is written to JSON as null when it is infinite or NaN.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !Finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads null as NaN.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN()) // Unmarshal leaves its target unchanged for null.
	return json.Unmarshal(text, (*float64)(n))
}

// String writes the number as [Value] does.
func (n Number) String() string { return Value(float64(n)) }

// MarshalNulls encodes a struct as encoding/json would, except that each float64 field is encoded as a [Number]. The
// struct's exported fields must come before its unexported ones. The struct's own MarshalJSON method is not called, so
// that method can be implemented by calling MarshalNulls.
func MarshalNulls[T any](value T) ([]byte, error) {
	return json.Marshal(copyWithNumbers(&value).Interface())
}

// UnmarshalNulls reads what [MarshalNulls] writes. A null becomes NaN, where encoding/json would leave a 0 that could
// be taken for a result.
func UnmarshalNulls[T any](text []byte, value *T) error {
	decoded := copyWithNumbers(value)
	if err := json.Unmarshal(text, decoded.Addr().Interface()); err != nil {
		return err
	}
	copyFields(reflect.ValueOf(value).Elem(), decoded)
	return nil
}

// JoinObjects returns a JSON object with the members of two compactly encoded objects. The first must not be empty.
func JoinObjects(first, second []byte) []byte {
	if len(second) <= len("{}") {
		return first
	}
	return slices.Concat(first[:len(first)-1], []byte(","), second[1:])
}

// copyWithNumbers copies a struct's exported fields into a struct of a new type, which has a Number for each float64.
func copyWithNumbers[T any](value *T) reflect.Value {
	var fields []reflect.StructField
	for field := range reflect.TypeFor[T]().Fields() {
		if !field.IsExported() {
			continue
		}
		if field.Type == reflect.TypeFor[float64]() {
			field.Type = reflect.TypeFor[Number]()
		}
		fields = append(fields, field)
	}
	copied := reflect.New(reflect.StructOf(fields)).Elem()
	copyFields(copied, reflect.ValueOf(value).Elem())
	return copied
}

// copyFields copies the leading fields of one struct to another by position, converting their types.
func copyFields(to, from reflect.Value) {
	for i := range min(to.NumField(), from.NumField()) {
		target := to.Field(i)
		target.Set(from.Field(i).Convert(target.Type()))
	}
}

package show

import (
	"encoding/json"
	"reflect"
	"slices"
)

// MarshalNulls encodes a struct whose exported fields come first as encoding/json would, but
// with each float64 as a Number. The struct's own MarshalJSON is not called.
func MarshalNulls[T any](value T) ([]byte, error) {
	return json.Marshal(withNumbers(&value).Interface())
}

// UnmarshalNulls reads what MarshalNulls writes. A null becomes NaN, where
// encoding/json would leave a 0 that passes for a result.
func UnmarshalNulls[T any](text []byte, value *T) error {
	twin := withNumbers(value)
	if err := json.Unmarshal(text, twin.Addr().Interface()); err != nil {
		return err
	}
	copyFields(reflect.ValueOf(value).Elem(), twin)
	return nil
}

// JoinObjects returns a JSON object with the members of two, of which the first has some.
func JoinObjects(first, second []byte) []byte {
	if len(second) <= len("{}") {
		return first
	}
	return slices.Concat(first[:len(first)-1], []byte(","), second[1:])
}

// withNumbers returns a copy of a struct with a Number for each float64.
func withNumbers[T any](value *T) reflect.Value {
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
	twin := reflect.New(reflect.StructOf(fields)).Elem()
	copyFields(twin, reflect.ValueOf(value).Elem())
	return twin
}

func copyFields(to, from reflect.Value) {
	for i := range min(to.NumField(), from.NumField()) {
		to.Field(i).Set(from.Field(i).Convert(to.Field(i).Type()))
	}
}

package model

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
)

// NameKey is the key under which the text of a class gives its name.
const NameKey = "name"

// ClassKey returns the name of a class as it stands before a metric or a parameter. The class
// "Fire alarms" has the key fire_alarms, as in fire_alarms.mean_delay.
func ClassKey(name string) string {
	isSeparator := func(r rune) bool { return r == ' ' || r == '-' || r == '_' }
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), isSeparator), "_")
}

// keyPattern finds a key with its equals sign. A value may have spaces, so it runs up to the next
// key. Every key but q has two letters or more, so that the i of a rule's formula is not taken for one.
// The constant of a protocol may have any name after "let.".
var keyPattern = regexp.MustCompile(`(?:^|\s)(\pL[\w-]+|[qQ]|let\.[\pL\d_]+)=`)

// SplitClass takes the text of one class, such as "name=alarms nodes=200 q=0.5", apart into its
// keys and their values.
func SplitClass(text string) (pairs [][2]string, err error) {
	// Each match has the start and the end of the whole pattern, and then those of the key.
	matches := keyPattern.FindAllStringSubmatchIndex(text, -1)
	matches = slices.DeleteFunc(matches, func(match []int) bool {
		// A key within braces belongs to a protocol that is written out.
		before := text[:match[0]]
		return strings.Count(before, "{") > strings.Count(before, "}")
	})
	if len(matches) == 0 || strings.TrimSpace(text[:matches[0][0]]) != "" {
		return nil, &input.Error{
			Field:   "class",
			Value:   strconv.Quote(text),
			Reason:  "not a list of keys with their values",
			Allowed: "such as 'name=alarms nodes=200 load=0.01'",
		}
	}
	for i, match := range matches {
		valueEnd := len(text)
		if i+1 < len(matches) {
			valueEnd = matches[i+1][0]
		}
		key := text[match[2]:match[3]]
		value := strings.TrimSpace(text[match[1]:valueEnd])
		pairs = append(pairs, [2]string{key, value})
	}
	return pairs, nil
}

// readMember reads a class as [Classes.Texts] spells it.
func readMember(text string) (Member, error) {
	pairs, err := SplitClass(text)
	if err != nil {
		return Member{}, err
	}
	var member Member
	for _, pair := range pairs {
		key, value := pair[0], pair[1]
		if key == NameKey {
			member.Name = value
			continue
		}
		param, known := ParamNamed(key)
		if !known || param.Shared || param.IsPerNode() {
			return Member{}, member.NameInRefusal(NotInClass(key, value))
		}
		if err := param.Set(&member.Point, value); err != nil {
			return Member{}, member.NameInRefusal(err)
		}
	}
	return member, nil
}

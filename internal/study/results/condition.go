package results

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/textfile"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

// Condition picks rows by one column, as q=0.1,0.2 or nodes>=100 does.
type Condition struct {
	Flag     string // the flag that gave the condition
	Column   string
	Written  string // the column as it was typed, for a name in which capitals matter
	Operator string // =, !=, <, <=, > or >=
	Value    string

	// Only the table can tell whether a comma or an equals sign is part of a name, so the condition
	// keeps all the text that its flag was given. Its value is flagText[valueStart:valueEnd], which
	// begins with the second sign of an ==.
	flagText             string
	valueStart, valueEnd int
}

func (c Condition) String() string { return c.Column + c.Operator + c.Value }

func (c Condition) testsEquality() bool { return c.Operator == "=" || c.Operator == "!=" }

func (c Condition) refuse(reason, allowed string) error {
	return &input.Error{Field: c.Flag, Value: strconv.Quote(c.String()), Reason: reason, Allowed: allowed}
}

// conditionPattern captures a column with its spaces, an operator and a value. A column may begin
// with the name of a class, as alarms.q does.
var conditionPattern = regexp.MustCompile(
	`(?s)^(\s*(?:\pL[\w -]*?|[\pL\d][\pL\pM\w -]*(?:\.let)?\.\pL[\w -]*?)\s*)(!=|<=|>=|==|=|<|>)\s*(.*?)\s*$`)

// ParseConditions reads each use of a flag. A comma begins another condition or another value.
func ParseConditions(flag string, texts []string) ([]Condition, error) {
	var all []Condition
	for _, text := range texts {
		conditions := splitConditions(flag, text)
		if conditions == nil || conditions[0].valueStart == len(text) {
			return nil, &input.Error{
				Field:   flag,
				Value:   strconv.Quote(text),
				Reason:  "not a condition",
				Allowed: "such as nodes=50, cutoff=1,2 or 'q<0.1'",
			}
		}
		all = append(all, conditions...)
	}
	return all, nil
}

// isOpenProtocol reports whether a condition has a protocol in braces, of which more is still to come.
func isOpenProtocol(c Condition) bool {
	return sweep.IsOfProtocol(c.Column) && strings.Count(c.Value, "{") > strings.Count(c.Value, "}")
}

// splitConditions reads one use of a flag. It returns nil if the text does not begin with a condition.
func splitConditions(flag, text string) []Condition {
	var conditions []Condition
	offset := 0
	for piece := range strings.SplitSeq(text, ",") {
		match := conditionPattern.FindStringSubmatch(piece)
		isFirst := offset == 0
		isInProtocol := !isFirst && isOpenProtocol(conditions[len(conditions)-1])
		switch {
		case match != nil && (isFirst || match[3] != "" && !isInProtocol):
			column := match[1]
			operator := strings.Replace(match[2], "==", "=", 1)
			conditions = append(conditions, Condition{
				Flag:       flag,
				Column:     textfile.ColumnOf(strings.TrimSpace(column)),
				Written:    strings.TrimSpace(column),
				Operator:   operator,
				Value:      match[3],
				flagText:   text,
				valueStart: offset + len(column) + len(operator),
			})
		case isFirst:
			return nil
		default:
			conditions[len(conditions)-1].Value += "," + piece
		}
		conditions[len(conditions)-1].valueEnd = offset + len(piece)
		offset += len(piece) + len(",")
	}
	return conditions
}

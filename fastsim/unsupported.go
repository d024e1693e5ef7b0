package fastsim

import (
	"errors"

	"github.com/alohabench/alohabench/internal/base/model"
)

// checkSupported refuses a valid configuration that asks for something which no engine simulates.
func checkSupported(config Config) error {
	for _, class := range model.Of(config).AllClasses() {
		switch {
		case class.HasProtocol() && !class.IsSteered():
			return errors.New("no engine simulates a protocol")
		case class.Repeats > 0:
			return errors.New("no engine simulates repeats")
		case class.DropsOldest:
			return errors.New("no engine drops the oldest packet")
		case class.MeasuresAge:
			return errors.New("no engine measures the age of information")
		}
	}
	return nil
}

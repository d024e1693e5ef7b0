package receiver

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/model"
)

func TestCaptureAndDecodingSaveAsManySendersAsTheyShould(t *testing.T) {
	const slots, senders = 50_000, 3
	for _, test := range []struct {
		receiver model.Receiver
		want     float64 // the probability that a sender survives the other two
	}{
		{model.Receiver{Channels: 1, Decode: 1, Capture: true}, 1.0 / 4},
		{model.Receiver{Channels: 2, Decode: 1, Capture: true, Threshold: 10}, (6.0 / 11) * (6.0 / 11)},
		{model.Receiver{Channels: 2, Decode: 2}, 3.0 / 4},
	} {
		assert.InDelta(t, test.want, SurvivalProbability(test.receiver, 2, 1/float64(test.receiver.Channels)), 1e-12)
		r := New(model.Model{Receiver: test.receiver})
		r.Rekey(1, 0)
		survived := 0
		for range slots {
			survived += senders - r.Decide(make([]wheel.Packet, senders), new(record.Stretch))
		}
		assert.InDelta(t, test.want, float64(survived)/slots/senders, 0.01, test)
	}
}

func TestAnyOverlapFailsBothAttempts(t *testing.T) {
	medium := NewMedium(New(model.Model{Receiver: model.Receiver{Channels: 1}}))
	var first, second record.Signal
	var stretch record.Stretch
	medium.Begin(0, &first)
	medium.Begin(0, &second)
	assert.False(t, medium.End(0, &first, &stretch))

	second = medium.Save(second)
	medium.Reset()
	medium.Restore(second)
	assert.False(t, medium.End(0, &second, &stretch), "a saved attempt remembers its overlap")

	medium.Begin(0, &first)
	assert.True(t, medium.End(0, &first, &stretch))
	medium.SetDown(true)
	medium.Begin(0, &first)
	assert.False(t, medium.End(0, &first, &stretch))
	assert.Equal(t, int64(1), stretch.Missed)
}

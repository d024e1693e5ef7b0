package model

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/input"
)

// receiverParams say which attempts are received, when a node hears of a failure, and what a
// delivered packet is worth.
var receiverParams = []Param{
	{
		Name:        channelsName,
		Takes:       Count,
		Usage:       "channels, of which each sender picks one",
		Label:       "number of channels",
		Allowed:     "a whole number from 1 to 1e4",
		Default:     "1",
		Shared:      true,
		SinceFormat: 2,
		value: countValue[int]{
			field:     func(p *Point) *int { return &p.Channels },
			least:     1,
			most:      1e4,
			zeroMeans: "1",
		},
		refusedWith: []Access{Sensing},
	},
	{
		Name:        "wait",
		Takes:       Slots,
		Usage:       "slots between a collision and its backoff",
		Label:       "wait after a collision",
		Allowed:     "from 0 to 1e6 slots, and a whole number unless the access is unslotted",
		Default:     "0",
		SinceFormat: 2,
		value: timeValue[int]{
			whole:    countValue[int]{field: func(p *Point) *int { return &p.Wait }, most: 1e6},
			fraction: func(p *Point) *float64 { return &p.WaitFraction },
		},
		exactWith: []Access{Unslotted},
	},
	{
		Name:        "error-rate",
		Takes:       Number,
		Usage:       "chance that an attempt fails with no collision",
		Label:       "error rate",
		Allowed:     "from 0 up to, and not including, 1, such as 0.05 or 5%",
		Default:     "0",
		Shared:      true,
		SinceFormat: 3,
		value:       realValue{field: func(p *Point) *float64 { return &p.ErrorRate }, most: belowOne, zeroMeans: "0"},
	},
	{
		Name:        "capture",
		Takes:       Decibels,
		Usage:       "an attempt succeeds if it is this far above the others together, under Rayleigh fading",
		Label:       "capture threshold (dB)",
		Allowed:     "from 0 to 100 dB, or none",
		Default:     "none",
		Shared:      true,
		SinceFormat: 3,
		value: optionalValue{
			isSet:  func(p *Point) *bool { return &p.Capture },
			number: realValue{field: func(p *Point) *float64 { return &p.CaptureDB }, most: 100},
		},
	},
	{
		Name:            "power",
		Takes:           Decibels,
		Usage:           "mean received power of a class, for --capture",
		Label:           "received power (dB)",
		Allowed:         "from -60 to 60 dB, with capture",
		Default:         "0",
		SinceFormat:     3,
		value:           realValue{field: func(p *Point) *float64 { return &p.PowerDB }, least: -60, most: 60},
		checkWithOthers: checkPower,
	},
	{
		Name:        "decode",
		Takes:       Count,
		Usage:       "most senders on a channel that all succeed",
		Label:       "senders decoded at once",
		Allowed:     "a whole number from 1 to 500, without capture",
		Default:     "1",
		Shared:      true,
		SinceFormat: 3,
		value: countValue[int]{
			field:     func(p *Point) *int { return &p.Decode },
			least:     1,
			most:      500,
			zeroMeans: "1",
		},
		refusedWith:     []Access{Unslotted},
		checkWithOthers: checkDecode,
	},
	{
		Name:        "deadline",
		Takes:       Time,
		Usage:       "delay within which a packet is on time; adds on_time_fraction",
		Label:       "deadline",
		Allowed:     "from 1 to 1e15 slots, as a delay is at least one, but in a cell from 0.01; or none",
		Default:     "none",
		SinceFormat: 3,
		value: realValue{
			field:     func(p *Point) *float64 { return &p.Deadline },
			least:     shortestAirtime,
			most:      input.MaxSlots,
			zeroMeans: "none",
		},
		checkWithOthers: checkDeadline,
		roundedInLabel:  true,
	},
	{
		Name:        "payload",
		Takes:       Count,
		Usage:       "bytes in a packet; with --slot-time, adds bits_per_second",
		Label:       "payload (bytes)",
		Allowed:     "a whole number of bytes from 1 to 1e9, or none",
		Default:     "none",
		SinceFormat: 3,
		value: countValue[int]{
			field:     func(p *Point) *int { return &p.Payload },
			least:     1,
			most:      1e9,
			zeroMeans: "none",
		},
	},
}

// checkDeadline allows a deadline under one slot only in a cell, whose slot is a second however short its packets are.
func checkDeadline(p Point) *input.Error {
	if p.Deadline > 0 && p.Deadline < 1 && !p.IsCell() {
		return &input.Error{
			Field:  "deadline",
			Value:  fmt.Sprint(p.Deadline, " slots"),
			Reason: "is shorter than a slot",
		}
	}
	return nil
}

func checkPower(p Point) *input.Error {
	if p.PowerDB != 0 && !p.Capture {
		return &input.Error{Field: "power", Value: fmt.Sprint(p.PowerDB), Reason: "has no effect without capture"}
	}
	return nil
}

func checkDecode(p Point) *input.Error {
	if p.Decode > 1 && p.Capture {
		return &input.Error{
			Field:  "decode",
			Value:  fmt.Sprint(p.Decode),
			Reason: "has no meaning with capture, as each says who survives a collision",
		}
	}
	return nil
}

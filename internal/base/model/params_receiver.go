package model

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/input"
)

var receiverParams = []Param{
	{
		Name: "channels", Shared: true, Takes: Count, Since: 2, Default: "1", Label: "number of channels", Usage: "channels, of which each sender picks one",
		Allowed: "a whole number from 1 to 1e4",
		value:   whole[int]{field: func(p *Point) *int { return &p.Channels }, least: 1, most: 1e4, zero: "1"},
		notWith: []Access{Sensing},
	},
	{
		Name: "wait", Takes: Slots, Since: 2, Default: "0", Label: "wait after a collision", Usage: "slots between a collision and its backoff",
		Allowed: "a whole number of slots from 0 to 1e6",
		value:   whole[int]{field: func(p *Point) *int { return &p.Wait }, most: 1e6},
	},
	{
		Name: "error-rate", Shared: true, Takes: Number, Since: 3, Default: "0", Label: "error rate", Usage: "chance that an attempt fails with no collision",
		Allowed: "from 0 up to, and not including, 1, such as 0.05 or 5%",
		value:   continuous{field: func(p *Point) *float64 { return &p.ErrorRate }, most: belowOne, zero: "0"},
	},
	{
		Name: "capture", Shared: true, Takes: Decibels, Since: 3, Default: "none", Label: "capture threshold (dB)", Usage: "an attempt succeeds if it is this far above the others together, under Rayleigh fading",
		Allowed: "from 0 to 100 dB, or none",
		value:   optional{func(p *Point) *bool { return &p.Capture }, continuous{field: func(p *Point) *float64 { return &p.CaptureDB }, most: 100}},
	},
	{
		Name: "power", Takes: Decibels, Since: 3, Default: "0", Label: "received power (dB)", Usage: "mean received power of a class, for --capture",
		Allowed: "from -60 to 60 dB, with capture",
		value:   continuous{field: func(p *Point) *float64 { return &p.PowerDB }, least: -60, most: 60},
		beside: func(p Point) *input.Error {
			return refuseIf(p.PowerDB != 0 && !p.Capture, &input.Error{Field: "power", Value: fmt.Sprint(p.PowerDB), Reason: "has no effect without capture"})
		},
	},
	{
		Name: "decode", Shared: true, Takes: Count, Since: 3, Default: "1", Label: "senders decoded at once", Usage: "most senders on a channel that all succeed",
		Allowed: "a whole number from 1 to 500, without capture",
		value:   whole[int]{field: func(p *Point) *int { return &p.Decode }, least: 1, most: 500, zero: "1"},
		notWith: []Access{Unslotted},
		beside: func(p Point) *input.Error {
			return refuseIf(p.Decode > 1 && p.Capture, &input.Error{Field: "decode", Value: fmt.Sprint(p.Decode), Reason: "has no meaning with capture, as each says who survives a collision"})
		},
	},
	{
		Name: "deadline", Takes: Time, Since: 3, Default: "none", Label: "deadline", Usage: "delay within which a packet is on time; adds on_time_fraction", rounded: true,
		Allowed: "from 1 to 1e15 slots, as a delay is at least one; or none",
		value:   continuous{field: func(p *Point) *float64 { return &p.Deadline }, least: 1, most: input.MaxSlots, zero: "none"},
	},
	{
		Name: "payload", Takes: Count, Since: 3, Default: "none", Label: "payload (bytes)", Usage: "bytes in a packet; with --slot-time, adds bits_per_second",
		Allowed: "a whole number of bytes from 1 to 1e9, or none",
		value:   whole[int]{field: func(p *Point) *int { return &p.Payload }, least: 1, most: 1e9, zero: "none"},
	},
}

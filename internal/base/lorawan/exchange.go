package lorawan

// OverheadBytes is what a data frame has beside its payload.
const OverheadBytes = 13

// JoinRequestBytes is the whole length of a join request.
const JoinRequestBytes = 23

// Exchange is how a gateway answers a device.
type Exchange struct {
	// Windows has the seconds from the end of an attempt to each of the device's two receive windows.
	Windows     [2]float64
	AnswerBytes int // the whole length of the answer
}

// The two exchanges: a confirmed packet gets an acknowledgement, and a join request gets a join accept.
var (
	Acknowledgement = Exchange{Windows: [2]float64{1, 2}, AnswerBytes: 12}
	Join            = Exchange{Windows: [2]float64{5, 6}, AnswerBytes: 17}
)

// RetryWait returns the least seconds from the end of an unanswered attempt to the next attempt, and the most seconds
// that are added to those at random. A device waits from 1 to 3 s after its second window has opened.
func (e Exchange) RetryWait() (least, spread float64) { return e.Windows[1] + 1, 2 }

package parallel

// A Spare keeps one value, such as a large buffer, between uses. Callers that come
// while it is in use get a new one, so they never share it.
type Spare[T any] chan *T

// NewSpare returns an empty Spare.
func NewSpare[T any]() Spare[T] { return make(Spare[T], 1) }

// Take returns the kept value or a zero one, and a function that gives it back.
func (s Spare[T]) Take() (value *T, giveBack func()) {
	select {
	case value = <-s:
	default:
		value = new(T)
	}
	return value, func() {
		select {
		case s <- value:
		default:
		}
	}
}

package journal

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/couponry/couponry/domain"
)

// A Point is a place in a ledger's past. A command is never shown half done, so
// a point takes in all of the command that holds the event at its Position, or
// else every command recorded at or before its Moment.
type Point struct {
	Position int64
	Moment   domain.Moment // absent if the point is a position
}

// UnmarshalText reads a position, an RFC 3339 time or a bare date.
func (p *Point) UnmarshalText(text []byte) error {
	trimmed := strings.TrimSpace(string(text))
	if position, err := strconv.ParseInt(trimmed, 10, 64); err == nil && position >= 0 {
		*p = Point{Position: position}
		return nil
	}
	// In a URL, the + of a time's offset arrives as a space unless it was escaped.
	moment, err := domain.ParseMoment(strings.ReplaceAll(trimmed, " ", "+"))
	if err != nil {
		return errors.New("must be a position (1042), a date (2027-04-17) or an RFC 3339 time with an offset (2027-04-17T09:30:00Z)")
	}
	*p = Point{Moment: moment}
	return nil
}

// Includes reports whether the command that starts with this event is at or
// before the point. A bare date is the start of that day in the zone.
func (p Point) Includes(first Header, zone domain.Zone) bool {
	if p.Moment.IsZero() {
		return first.Position <= p.Position
	}
	// A new sandbox's first move may go back in time, so the events up to that move are before every moment.
	if first.Position == 1 && first.Type == domain.TypeSandboxCreated || first.Position == 2 && first.Type == domain.TypeClockMoved {
		return true
	}
	return !first.At.After(p.Moment.Start(zone).Time)
}

// After reports whether the point is a moment later than t.
func (p Point) After(t time.Time, zone domain.Zone) bool {
	return !p.Moment.IsZero() && p.Moment.Start(zone).After(t)
}

// String writes a head as POSITION:HASH.
func (h Head) String() string { return fmt.Sprintf("%d:%s", h.Position, h.Hash) }

// ParseHead reads what [Head.String] writes.
func ParseHead(text string) (head Head, err error) {
	position, hash, _ := strings.Cut(strings.TrimSpace(text), ":")
	if head.Position, err = strconv.ParseInt(position, 10, 64); err != nil || head.Position < 0 || head.Hash.UnmarshalText([]byte(hash)) != nil {
		return Head{}, errors.New("must be a position, a colon and a hash of 64 hexadecimal digits, as verify and export print them")
	}
	return head, nil
}

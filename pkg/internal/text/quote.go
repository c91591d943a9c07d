package text

import "strconv"

// Quote returns a user's text, escaped and cut short, for a message.
func Quote(s string) string {
	const most = 60
	if runes := []rune(s); len(runes) > most {
		s = string(runes[:most]) + "…"
	}
	return strconv.Quote(s)
}

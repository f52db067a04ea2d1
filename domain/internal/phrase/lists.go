package phrase

import "fmt"

// FirstOf keeps the first names of a long list, and counts the rest as its last item.
func FirstOf(names []string, most int) []string {
	if len(names) <= most {
		return names
	}
	return append(names[:most:most], fmt.Sprintf("%d more", len(names)-most))
}

// Series writes "a, b and c".
func Series(items []string, conjunction string) string {
	phrases := make([]Phrase, len(items))
	for i, item := range items {
		phrases[i] = Text(item)
	}
	return SeriesOf(phrases, conjunction).String()
}

// SeriesOf is [Series] for phrases.
func SeriesOf(items []Phrase, conjunction string) Phrase {
	if last := len(items) - 1; last > 0 {
		return Of("%s %s %s", Join(", ", items[:last]...), conjunction, items[last])
	}
	return Join("", items...)
}

// Counted writes "1 invoice" or "3 invoices".
func Counted[N int | int64 | string](n N, noun string) string {
	number := fmt.Sprint(n)
	if number == "1" {
		return "1 " + noun
	}
	return number + " " + noun + "s"
}

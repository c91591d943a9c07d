package output

import (
	"bufio"
	"io"
	"strings"
)

// leastWrapped is the width below which a column of text is not wrapped.
const leastWrapped = 16

// NewFitted is like [NewAligned], but keeps lines within a width, unless that is 0. It wraps
// the widest columns of text, and if that is not enough, goes on in a further table.
func NewFitted(w io.Writer, columns []Column, width int) Writer {
	a := &aligned{out: bufio.NewWriter(w), columns: columns, widths: make([]int, len(columns)), limit: width}
	_ = a.Write(names(columns)) // one row never fills a page
	return a
}

// fit narrows the columns to the limit, and splits them into several tables if they are still too wide. It returns
// the column indexes of each table. Every table repeats the first column.
func (a *aligned) fit() (blocks [][]int) {
	for a.limit > 0 {
		total, widest := -2, -1
		for i, w := range a.widths {
			total += w + 2
			if a.columns[i].Kind != Numeric && w > leastWrapped && (widest < 0 || w > a.widths[widest]) {
				widest = i
			}
		}
		if total <= a.limit || widest < 0 {
			break
		}
		a.widths[widest]--
	}
	used := 0
	for i, w := range a.widths {
		if i == 0 || a.limit > 0 && used+2+w > a.limit {
			blocks = append(blocks, []int{0})
			used = a.widths[0]
		}
		if i > 0 {
			blocks[len(blocks)-1] = append(blocks[len(blocks)-1], i)
			used += 2 + w
		}
	}
	return blocks
}

// Wrap cuts a text into lines of at most a width: at a space or after a comma if it can, and otherwise within a word.
func Wrap(text string, width int) (lines []string) {
	for cellWidth(text) > width {
		end, used := 0, 0
		for i, r := range text {
			used += cellWidth(string(r))
			if used > width && i > 0 {
				end = i
				break
			}
		}
		if end == 0 { // one character is too wide
			break
		}
		if space := strings.LastIndexByte(text[:end+1], ' '); space > 0 {
			end = space
		} else if comma := strings.LastIndexByte(text[:end], ','); comma > 0 {
			end = comma + 1
		}
		lines = append(lines, text[:end])
		text = strings.TrimLeft(text[end:], " ")
	}
	return append(lines, text)
}

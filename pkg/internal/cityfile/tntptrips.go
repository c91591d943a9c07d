package cityfile

import (
	"math"
	"strconv"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/text"
)

// readTNTPTrips reads blocks that begin with "Origin 1" and go on with "2 : 100.0;".
func (r *reader) readTNTPTrips() error {
	f, d := &tntpFile{path: r.files.Demand}, newDemand()
	origin, total := int32(-1), 0.0
	err := r.scan(f, func(data string) error {
		for {
			var word, value string
			word, data = nextWord(data)
			if word == "" && data == "" {
				return nil
			}
			isOrigin := len(word) >= 6 && strings.EqualFold(word[:6], "origin")
			if isOrigin {
				word, data = nextWord(strings.TrimLeft(word[6:]+data, ": \t"))
			} else if origin < 0 || !strings.HasPrefix(data, ":") {
				return errorAt(f.path, f.line, `found %s where "Origin 1" or, after that, "2 : 100.0;" should be; `+
					`correct it, or fetch the file again if it is cut off`, text.Quote(word))
			}
			id, err := f.id(f.line, "the zone", word)
			if err != nil {
				return err
			}
			if isOrigin {
				origin, data = d.zone(id), strings.TrimPrefix(data, ":")
				continue
			}
			value, data = nextWord(data[1:])
			trips, err := f.number(f.line, "the number of trips", value, maxValue)
			if err != nil {
				return err
			}
			if destination := d.zone(id); trips > 0 {
				if len(d.entries) == city.MaxPairs {
					return tooMany(f.path, f.line, city.MaxPairs, "pair")
				}
				pair := city.Pair{Origin: origin, Destination: destination, Trips: trips}
				d.entries = append(d.entries, entry{pair, f.line})
				total += trips
			}
		}
	})
	if err != nil {
		return err
	}
	if err := r.checkTotal(f, total); err != nil {
		return err
	}
	if err := r.multiplyDemand(f); err != nil {
		return err
	}
	zones, err := f.tagged("NUMBER OF ZONES")
	if err != nil {
		return err
	}
	r.noteUnreadTags(f, "NUMBER OF ZONES", "TOTAL OD FLOW", "DEMAND MULTIPLIER")
	d.noteLines()
	if r.hasZoneIDs() {
		if err := r.findZones(d); err != nil {
			return err
		}
		return r.setPairs(d)
	}
	// Zones are the nodes from 1 to <NUMBER OF ZONES>, unless nodes are numbered freely.
	_, fromOne := r.nodes["1"]
	for _, z := range d.zones {
		number, _ := strconv.ParseFloat(z.id, 64)
		if fromOne && zones >= 0 && number > zones && z.line > 0 && !r.ZonesAreNodes {
			return errorAt(f.path, z.line, "zone %s is above <NUMBER OF ZONES>, which is %.0f; "+
				"correct one of them, or let any node be a zone with --set network.zones=nodes", z.id, zones)
		}
	}
	r.findByNodeID(d)
	if z := d.unknown(); z != nil {
		return errorAt(f.path, z.line, "zone %s has trips, but no link of %s begins or ends there; "+
			"correct the zone, or add its links", z.id, r.files.Links)
	}
	return r.setPairs(d)
}

// multiplyDemand applies tap-b's <DEMAND MULTIPLIER>, which either file may have, on top of demand_factor.
func (r *reader) multiplyDemand(f *tntpFile) error {
	const name = "DEMAND MULTIPLIER"
	factor, err := f.tagged(name)
	switch {
	case err != nil || factor < 0 || factor == r.multiplier:
		return err
	case factor == 0 || r.multiplier > 0:
		return errorAt(f.path, f.tags[name].line, "<%s> is %g; use one number above 0, in one file or in both",
			name, factor)
	}
	r.multiplier = factor
	r.DemandFactor *= factor
	if factor != 1 {
		r.notice("Trips are multiplied by the file's <%s> of %g; %s leaves that out.",
			name, factor, setting("ignore", name))
	}
	return nil
}

// nextWord returns the next word, and the rest of the line from the next word or colon on.
func nextWord(s string) (word, rest string) {
	skip := func(i int) int {
		for i < len(s) && (s[i] <= ' ' || s[i] == ';') {
			i++
		}
		return i
	}
	start := skip(0)
	end := start
	for end < len(s) && s[end] > ' ' && s[end] != ';' && s[end] != ':' {
		end++
	}
	return s[start:end], s[skip(end):]
}

// checkTotal compares the trips with <TOTAL OD FLOW>. Published files round both the
// total and the entries, so a difference within 0.01% is only a warning.
func (r *reader) checkTotal(f *tntpFile, total float64) error {
	const name = "TOTAL OD FLOW"
	stated, err := f.tagged(name)
	switch difference := math.Abs(total - stated); {
	case err != nil:
		return err
	case stated < 0:
		r.notice("%s has no <%s>, so nothing shows whether it is complete.", f.path, name)
	case difference <= 1e-9*stated, math.Round(total) == stated:
	case difference <= 1e-4*stated:
		r.warn("%s has %s, but its <%s> is %.10g. Check that this is only rounding.",
			f.path, count(total, "trip"), name, stated)
	default:
		return errorAt(f.path, f.tags[name].line, "<%s> is %.10g, but the file has %s; "+
			"fetch it again if it is cut off, or correct the tag", name, stated, count(total, "trip"))
	}
	return nil
}

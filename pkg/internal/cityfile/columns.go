package cityfile

import (
	"reflect"
	"slices"
	"strings"
)

// Columns name the columns of a network's tables, where those have other names than karmasim knows.
type Columns struct {
	LinkID       string `json:"link_id,omitempty"`
	FromNodeID   string `json:"from_node_id,omitempty"`
	ToNodeID     string `json:"to_node_id,omitempty"`
	Name         string `json:"name,omitempty"`
	FacilityType string `json:"facility_type,omitempty"`
	Geometry     string `json:"geometry,omitempty"`
	Directed     string `json:"directed,omitempty"`
	Direction    string `json:"direction,omitempty"`
	DirFlag      string `json:"dir_flag,omitempty"`
	AllowedUses  string `json:"allowed_uses,omitempty"`
	DriveAccess  string `json:"drive_access,omitempty"`
	Length       string `json:"length,omitempty"`
	FreeSpeed    string `json:"free_speed,omitempty"`
	FreeFlowTime string `json:"free_flow_time,omitempty"`
	Lanes        string `json:"lanes,omitempty"`
	Capacity     string `json:"capacity,omitempty"`
	LinkCapacity string `json:"link_capacity,omitempty"`
	PeakFactor   string `json:"vdf_plf,omitempty"`
	Alpha        string `json:"alpha,omitempty"`
	Beta         string `json:"beta,omitempty"`
	Toll         string `json:"toll,omitempty"`

	NodeID     string `json:"node_id,omitempty"`
	ZoneID     string `json:"zone_id,omitempty"`
	NodeType   string `json:"node_type,omitempty"`
	IsCentroid string `json:"is_centroid,omitempty"`
	X          string `json:"x_coord,omitempty"`
	Y          string `json:"y_coord,omitempty"`

	Origin      string `json:"o_zone_id,omitempty"`
	Destination string `json:"d_zone_id,omitempty"`
	Volume      string `json:"volume,omitempty"`
}

// byKey returns the names that are set, by their keys.
func (c Columns) byKey() map[string]string {
	names := map[string]string{}
	for f, value := range reflect.ValueOf(c).Fields() {
		if value.String() != "" {
			key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
			names[key] = value.String()
		}
	}
	return names
}

// ColumnKey returns the key of [Columns] that another name of a column stands for, such as
// "o_zone_id" for "origin". It returns any other name as it is, and so one that two columns may have.
func ColumnKey(name string) string {
	var keys []string
	for _, f := range slices.Concat(linkFields, nodeFields, tripFields) {
		if f.key != "" && isOneOf(name, f.names) {
			keys = append(keys, f.key)
		}
	}
	if len(keys) != 1 {
		return name
	}
	return keys[0]
}

package cityfile

import (
	"regexp"
	"slices"
	"strings"
)

// This file has all that is known of how other tools write networks: the names of their columns
// and files, and what their values mean. The rest of the package only looks things up here.

// A field is something that karmasim reads from a column.
type field struct {
	key   string // its key in [network.columns]
	names string // of its column, in order of preference
	like  string // a pattern for the plain names of other columns that may hold it
	units []unit // those that may follow the column's name, as in length_km
	// directional fields may have a column for each direction, as in speed_ab and speed_ba.
	directional bool
}

// The fields of a table of links.
var (
	linkID   = &field{key: "link_id", names: "link_id id edge_id model_link_id"}
	fromNode = &field{
		key: "from_node_id",
		names: "from_node_id from_node from a_node init_node start_node source_node source tail i_node from_id " +
			"from_node_no edge_from u a",
	}
	toNode = &field{
		key: "to_node_id",
		names: "to_node_id to_node to b_node term_node end_node target_node target head j_node to_id " +
			"to_node_no edge_to v b",
	}
	linkName  = &field{key: "name", names: "name street_name road_name link_name"}
	linkKind  = &field{key: "facility_type", names: "facility_type link_type_name highway roadway link_type"}
	geometry  = &field{key: "geometry", names: "geometry wkt"}
	directed  = &field{key: "directed", names: "directed"}
	direction = &field{key: "direction", names: "direction dir"}
	dirFlag   = &field{key: "dir_flag", names: "dir_flag"}
	uses      = &field{key: "allowed_uses", names: "allowed_uses allowed_use modes"}
	carAccess = &field{key: "drive_access", names: "drive_access car_access auto_access"}

	length = &field{key: "length", names: "length distance", like: "len|dist|shape", units: lengthUnits}
	speed  = &field{
		key: "free_speed", names: "free_speed free_flow_speed speed speed_limit",
		like: "speed|spd|ffs|^v0|veloc|kph|kmh|mph", units: speedUnits, directional: true,
	}
	freeFlow = &field{
		key: "free_flow_time", names: "vdf_fftt1 vdf_fftt fftt free_flow_time fft free_flow_travel_time",
		like: "time|fft|^t0|^tt|minutes", units: timeUnits, directional: true,
	}
	lanes = &field{
		key: "lanes", names: "lanes num_lanes number_of_lanes permlanes", like: "lane", directional: true,
	}
	capacity     = &field{key: "capacity", names: "capacity lane_capacity", like: "cap|kapaz", directional: true}
	linkCapacity = &field{key: "link_capacity", names: "vdf_cap1 vdf_cap link_capacity", directional: true}
	peakFactor   = &field{key: "vdf_plf", names: "vdf_plf"}
	alpha        = &field{
		key: "alpha", names: "vdf_alpha1 vdf_alpha bpr_alpha alpha", like: "alpha|alfa|^b$|bpr", directional: true,
	}
	beta = &field{
		key: "beta", names: "vdf_beta1 vdf_beta bpr_beta beta", like: "beta|power|expon", directional: true,
	}
	toll = &field{key: "toll", names: "toll vdf_toll1 vdf_toll cost", directional: true}

	// oneWay only tells, in some dialects, whether lanes are shared by two directions.
	oneWay = &field{names: "oneway"}
	// bannedUses has a name only in some dialects.
	bannedUses = &field{}

	linkFields = []*field{
		fromNode, toNode, linkID, linkName, linkKind, geometry, directed, direction, dirFlag, uses, carAccess,
		length, speed, freeFlow, lanes, capacity, linkCapacity, peakFactor, alpha, beta, toll, oneWay, bannedUses,
	}
)

// The fields of a table of nodes.
var (
	nodeID     = &field{key: "node_id", names: "node_id id node osmid model_node_id node_no n"}
	zoneID     = &field{key: "zone_id", names: "zone_id", like: "(^|[^s])(zone|taz)"}
	nodeType   = &field{key: "node_type", names: "node_type"}
	isCentroid = &field{key: "is_centroid", names: "is_centroid"}
	nodeX      = &field{key: "x_coord", names: "x_coord x lon longitude lng", like: "^x|x$|lon|east"}
	nodeY      = &field{key: "y_coord", names: "y_coord y lat latitude", like: "^y|y$|lat|north"}

	nodeFields = []*field{nodeID, zoneID, nodeType, isCentroid, nodeX, nodeY}
)

// The fields of a table of trips. An origin column with "node" in its name holds node ids.
var (
	origin = &field{
		key: "o_zone_id",
		names: "o_zone_id orig_taz origin o_zone o_taz origin_zone_id origin_zone origin_id from_zone_id from_zone " +
			"orig from o o_node_id o_id from_id from_taz source init_node orig_node origin_node from_node " +
			"from_node_id o_node from_zone_no tazrelation_from i row",
	}
	destination = &field{
		key: "d_zone_id",
		names: "d_zone_id dest_taz destination d_zone d_taz destination_zone_id destination_zone destination_id " +
			"to_zone_id to_zone dest to d d_node_id d_id to_id to_taz target term_node dest_node destination_node " +
			"to_node to_node_id d_node to_zone_no tazrelation_to j column",
	}
	volume = &field{
		key: "volume",
		names: "volume total trips demand flow od_volume value count od_number od_demand od_flow vehicles ton " +
			"tazrelation_count",
	}

	tripFields = []*field{origin, destination, volume}
)

// A dialect is how one tool's table of links differs from GMNS. A table may have several.
type dialect struct {
	name string
	// marks tell the dialect. The header must have one name of each group, spelled as it is here.
	marks []string
	names map[*field]string // further names of columns

	length, speed unit   // where nothing else gives them
	linkCapacity  bool   // capacity is that of the whole link
	carLetters    string // each letter of a link's uses is a mode, and these are cars
	blankCloses   bool   // a link without uses is closed
	sharedLanes   bool   // lanes counts both directions of a road that is not one-way
}

var dialects = []dialect{
	{
		name:  "AequilibraE",
		marks: []string{"a_node", "direction modes speed_ab capacity_ab travel_time_ab"},
		names: map[*field]string{freeFlow: "travel_time"},

		length: metres, speed: kph, linkCapacity: true, carLetters: "c",
	},
	{
		name:  "MATSim",
		marks: []string{"freespeed", "permlanes modes from fromnode from_node"},

		length: metres, speed: metresASecond, linkCapacity: true,
	},
	{
		name:  "GMNS Plus",
		marks: []string{"vdf_length_mi vdf_free_speed_mph vdf_plf allowed_use"},

		length: metres, speed: kph,
	},
	{
		name:  "OSMnx",
		marks: []string{"osmid", "u"},
		names: map[*field]string{speed: "speed_kph maxspeed"},

		length: metres, speed: kph, sharedLanes: true,
	},
	{
		name:  "SUMO",
		marks: []string{"edge_from", "edge_to"},
		names: map[*field]string{
			linkName: "edge_name", linkKind: "edge_type", length: "edge_length", speed: "edge_speed",
			lanes: "edge_numlanes", uses: "edge_allow", bannedUses: "edge_disallow",
		},

		length: metres, speed: metresASecond,
	},
	{
		name:  "Visum",
		marks: []string{"fromnodeno", "tonodeno"},
		names: map[*field]string{
			linkID: "link_no no", linkKind: "type_no", speed: "v0prt", capacity: "capprt", uses: "tsysset",
		},

		length: kilometres, speed: kph, linkCapacity: true, blankCloses: true,
	},
	{
		name:  "Emme",
		marks: []string{"modes", "vdf ul1 data1"},

		carLetters: "ac",
	},
	{
		name:  "TNTP",
		marks: []string{"b", "power"},
		names: map[*field]string{alpha: "b", beta: "power"},
	},
}

// dialectOf joins the dialects that a header has. It goes by the name of the first.
func dialectOf(header []string) dialect {
	lacks := func(group string) bool {
		return !slices.ContainsFunc(header, func(name string) bool { return isOneOf(name, group) })
	}
	joined := dialect{names: map[*field]string{}}
	for _, d := range dialects {
		if slices.ContainsFunc(d.marks, lacks) {
			continue
		}
		names := joined.names
		if joined.name == "" {
			joined = d
		}
		joined.names = names
		for f, more := range d.names {
			names[f] += " " + more
		}
	}
	return joined
}

// Words, in lower case, that values may be.
const (
	trueWords    = "1 true t yes y"
	falseWords   = "0 false f no n"
	missingWords = "nan null none na n/a" // in place of a number
	noZoneWords  = "0 -1 na"

	carUses = "all any auto autos automobile car cars sov da drive driving motor motorcar motor_vehicle " +
		"passenger vehicle vehicles pc lov c"
	otherUses = "none walk foot ped pedestrian bike bicycle cycle scooter moped motorcycle bus coach taxi transit pt " +
		"tram rail railway train light_rail subway metro ferry ship aeroway truck trucks trk hgv lorry " +
		"freight delivery emergency hov hov2 hov3 hov2+ hov3+ sr2 sr3 ride artificial stopfacilitylink b h t w"

	// kindsWithoutCars are the kinds of link that cars may not take, unless its uses say that they may.
	kindsWithoutCars = "sidewalk crosswalk footway footpath foot walk walkway pedestrian path steps trail bridleway " +
		"cycleway bikeway bike_path bikepath busway bus_guideway rail railway light_rail subway tram transit aeroway"
)

// isOneOf reports whether a word is among others, whatever its letter case.
func isOneOf(word, words string) bool {
	for other := range strings.FieldsSeq(words) {
		if strings.EqualFold(word, other) {
			return true
		}
	}
	return false
}

// A doubt is a reason to think that a column or file that was not read changes the result.
type doubt struct {
	pattern *regexp.Regexp // for its plain name
	advice  string         // completes "It looks like", with NAME for its name; "" if there is no doubt after all
}

func doubtIf(pattern, advice string) doubt { return doubt{regexp.MustCompile(pattern), advice} }

const (
	tollAdvice      = "a toll; to count it as time, use --set network.toll_weight=TIME"
	turnsAdvice     = "rules for turns; karmasim allows every turn, at no cost"
	timeOfDayAdvice = "a matter of the time of day; karmasim takes the links as they are, and all trips as one period"
)

var (
	linkDoubts = []doubt{
		doubtIf(`^(walk|bike|ped|bus|rail|transit|truck)access$`, ""),
		doubtIf(`^(vdf)?toll1?$|^cost$`, tollAdvice),
		doubtIf(`toll|^cost|fare`, tollAdvice+" --set network.columns.toll=NAME"),
		doubtIf(`access|allow|^uses?$|mode|tsys|closed|^open|restrict|prohib|motor|^car$|^auto$|only|^hov|`+
			`^active$|status`, `a rule of access; to close links by it, use --set "network.closed_if=NAME=VALUE", `+
			`with "or" between several`),
		doubtIf(`^(is)?(one|two|both|bi)(way|dir)|^dir|direct|^reversible`, "a direction; if it is true for one way "+
			"and false for both, use --set network.columns.directed=NAME; "+
			"for 1, -1 and 0 use network.columns.direction"),
		doubtIf(`^turn|turnban|turnpen|noturn`, turnsAdvice),
		doubtIf(`period|timeday|timeofday|^tod|peak|(lanes|cap|capacity|speed)(am|pm)$|^(am|pm)(lanes|cap|speed)`,
			timeOfDayAdvice),
	}
	nodeDoubts = []doubt{
		doubtIf(`centroid|^iszone|thru|through`,
			`a mark of centroids; to use it, --set "network.centroid_if=NAME=VALUE"`),
		doubtIf(`^turn`, turnsAdvice),
	}
	tripDoubts = []doubt{
		doubtIf(`period|timeday|timeofday|^tod|hour|depart|^(am|pm)$`, timeOfDayAdvice),
		doubtIf(`mode|agenttype|class`, "a mode; karmasim takes every row as trips by car"),
	}
	fileDoubts = []doubt{
		doubtIf(`^movement|turn`, turnsAdvice),
		doubtIf(`^(link|segment|lane)tod|^timeset|^settings`, timeOfDayAdvice),
		doubtIf(`^modetype|^agenttype|demand|trips|^od|matrix|omx$`, "further demand, which is not added; "+
			"sum all trips in one table, in car units, and name that as network.demand"),
		doubtIf(`toll`, "tolls; add them to the links as a column, and use --set network.toll_weight=TIME"),
	}
)

const tableSuffix = `(\.(csv|tsv|txt|xlsx))+(\.gz|\.zip)?$`

func tableName(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(` + words + `)` + tableSuffix)
}

func tntpName(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)((^|[_. -])(` + words + `)([_ -].*)?\.tntp(\.txt)?|` +
		`_(` + words + `)([_-][\d_-]*)?(\.txt|\.dat)?)(\.gz|\.zip)?$`)
}

// A role is one of a network's three files.
type role struct {
	key, example string
	// The names that it may have. The loose ones count only if no file has one of the others.
	tntp, gmns, loose *regexp.Regexp
}

var (
	linksRole = role{
		key: "links", example: "link.csv or NAME_net.tntp",
		tntp: tntpName("net|network"), gmns: tableName("links?"),
		loose: tableName("(.*[_ -])?(links?|edges?|net|network)"),
	}
	demandRole = role{
		key: "demand", example: "demand.csv or NAME_trips.tntp",
		tntp: tntpName("trips?"), gmns: tableName("demand|od"), loose: tableName("(.*[_ -])?(demand|od|trips|matrix)"),
	}
	nodesRole = role{
		key: "nodes", example: "node.csv",
		tntp: tntpName("nodes?"), gmns: tableName("nodes?"), loose: tableName(".*[_ -]nodes?"),
	}

	flowName     = tntpName("flows?")
	configName   = tableName("config")
	settingsName = tableName("settings")
	useGroupName = tableName("use_group")
	// dataName is for the files that are worth a notice if they are not read.
	dataName = regexp.MustCompile(`(?i)\.(csv|tsv|xlsx?|tntp|omx|ya?ml|dat|txt)(\.gz|\.zip)?$`)
)

package main

import (
	"errors"
	"math"
	"os"
	"strconv"
	"time"
	_ "time/tzdata" // for --time-zone on systems that lack the zones

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"karmasim/internal/output"
	"karmasim/pkg/demand"
	"karmasim/pkg/scenario"
	engine "karmasim/services/sim-engine"
)

func (a *app) demandCommand() *cobra.Command {
	var (
		file     engine.CountFile
		path     string
		stayHome float64
	)
	cmd := &cobra.Command{
		Use:   "demand FILE",
		Short: "Read a file of traffic counts, and print each day's demand",
		Example: `  karmasim demand counts.csv
  karmasim demand counts.xlsx --date-column Date --count-column Northbound --hours 7-9`,
		Args: arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			if path != "" {
				sc, err := scenario.Load(path)
				if err != nil {
					return err
				}
				stayHome = sc.Population.StayHome
			}
			counts, err := demand.ReadCounts(args[0], file.Options, a.note)
			if err != nil {
				return err
			}
			shares, err := counts.Shares(stayHome, file.Peak)
			if err != nil {
				return err
			}
			return a.printDemand(counts, shares)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.AddFlagSet(countFlags(&file))
	declareEncoding(flags, &file.Options.Encoding)
	flags.Float64Var(&stayHome, "stay-home", scenario.Paper().Population.StayHome,
		"`share` of users who stay home on the peak day")
	flags.StringVar(&path, "scenario", "", "scenario `file` to take stay_home from")
	cmd.MarkFlagsMutuallyExclusive("stay-home", "scenario")
	return cmd
}

func (a *app) note(text string) { a.Logger.Info().Msg(text) }

func (a *app) printDemand(counts demand.Counts, shares []float64) error {
	columns := []output.Column{
		{Name: "date"},
		{Name: "count", Kind: output.Numeric},
		{Name: "share", Kind: output.Numeric},
		{Name: "filled", Kind: output.JSON},
	}
	var rows [][]string
	for i, d := range counts {
		rows = append(rows, []string{
			d.Date.Format(time.DateOnly), strconv.FormatFloat(d.Count, 'f', -1, 64),
			strconv.FormatFloat(math.Round(shares[i]*1e9)/1e9, 'f', -1, 64), strconv.FormatBool(d.Filled),
		})
	}
	if a.json {
		return writeRows(output.NewJSONLines(os.Stdout, columns), rows)
	}
	return writeRows(output.NewCSV(os.Stdout, columns), rows)
}

// countFlags returns the flags that say how to read a count file.
func countFlags(file *engine.CountFile) *pflag.FlagSet {
	flags, o := pflag.NewFlagSet("counts", pflag.ContinueOnError), &file.Options
	flags.SortFlags = false
	flags.StringVar(&o.DateColumn, "date-column", "",
		"`name` or number of the column of dates, or those of year,month,day")
	flags.StringVar(&o.CountColumn, "count-column", "",
		"`name` or number of the column of counts, or first..last with a column for each interval")
	flags.StringVar(&o.TimeColumn, "time-column", "",
		"`name` or number of the column of times, if they have their own, or those of hour,minute")
	flags.BoolVar(&o.PerVehicle, "per-vehicle", false, "count each row as one vehicle")
	flags.StringVar(&o.Sheet, "sheet", "", "`name` of the workbook's sheet, the zip archive's file or the JSON list")
	flags.StringArrayVar(&o.Where, "where", nil, "read only the rows with this `column=value`; may be repeated")
	flags.StringVar(&o.From, "from", "", "first `date` to keep, as in 2025-01-31")
	flags.StringVar(&o.To, "to", "", "last `date` to keep")
	flags.StringVar(&o.Hours, "hours", "", "`hours` to sum: 7-9 is from 07:00 until 09:00 (default all)")
	flags.StringVar(&o.TimeZone, "time-zone", "",
		"`zone` to move Unix times and times with an offset to, as in Europe/Berlin")
	flags.StringVar(&o.DateOrder, "date-order", "", "`order` of day, month and year: dmy, mdy or ymd")
	flags.IntVar(&o.Year, "year", 0, "`year` of the earliest date, if dates have none")
	flags.StringVar(&o.Decimal, "decimal", "", "decimal `mark` of the counts: point or comma")
	flags.StringVar(&o.Stamps, "stamps", "", "which `bound` of its interval a time is: start or end")
	flags.StringVar(&o.Repeats, "repeats", "refuse",
		"`rule` for a time with several counts: refuse, sum, mean, max or first")
	flags.Float64Var(&file.Peak, "peak", 0,
		"`count` at which a share of 1 - stay_home travels (default the busiest day's)")
	return flags
}

func declareEncoding(flags *pflag.FlagSet, encoding *string) {
	flags.StringVar(encoding, "encoding", "",
		"`name` of the encoding of tables that are not Unicode, as in shift-jis (default windows-1252)")
}

// declareDemand gives a command --demand and the flags that go with it.
func (a *app) declareDemand(cmd *cobra.Command, file *engine.CountFile) {
	file.Note = a.note
	flags := countFlags(file)
	cmd.Flags().StringVar(&file.Path, "demand", "", "`file` of traffic counts that sets each day's travellers")
	cmd.Flags().AddFlagSet(flags)
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) (err error) {
		flags.VisitAll(func(f *pflag.Flag) {
			if file.Path == "" && (f.Changed || cmd.Flags().Changed("demand")) {
				err = errors.New("no count file to read: give one with --demand FILE")
			}
		})
		return err
	}
}

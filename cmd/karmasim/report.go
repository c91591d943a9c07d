package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"karmasim/internal/figure"
	"karmasim/internal/report"
)

func (a *app) reportCommand() *cobra.Command {
	var (
		options     report.Options
		out, format string
		width       int
	)
	cmd := &cobra.Command{
		Use:   "report RUN...",
		Short: "Write findings and figures as one web page, or the figures as image files",
		Example: `  karmasim report paper --out report.html
  karmasim report paper dearer --user 7
  karmasim report incomes   # the three runs of "karmasim compare"
  karmasim report paper --format pdf --out figures
  karmasim report --study horizon-demand`,
		RunE: func(cmd *cobra.Command, args []string) error {
			images := []string{"svg", "png", "pdf"}
			ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(out), "."))
			switch given := cmd.Flags().Changed; {
			case len(args) == 0 && options.Study == "":
				return errors.New("name a run, or a study with --study; \"karmasim runs\" lists the runs")
			case format != "html" && !slices.Contains(images, format):
				return fmt.Errorf("--format %q: use html, svg, png or pdf", format)
			case slices.Contains(images, ending):
				return fmt.Errorf("--out %q: each figure is a file of its own, so give --format %s and a folder", out,
					ending)
			case ending == "html" && format != "html":
				return fmt.Errorf("--out %q: --format %s needs a folder", out, format)
			case given("user") && (options.User < 1 || len(args) == 0):
				return fmt.Errorf("--user %d: give a run, and a user's number from 1", options.User)
			case given("against") && (options.Study == "" || options.Against < 1 || format != "html"):
				return errors.New("--against takes a cell's number from 1, and is for the page of a study: " +
					"give --study, and leave --format at html")
			case given("summary-days") && (len(args) == 0 || format != "html"):
				return errors.New("--summary-days is for the findings of runs: name a run, and leave --format at html")
			case given("width") && format == "html":
				return errors.New("--width is for image files: add --format svg, png or pdf")
			case width < figure.MinWidth || width > figure.MaxWidth:
				return fmt.Errorf("--width %d: use %d to %d pixels", width, figure.MinWidth, figure.MaxWidth)
			case format == "html":
				out = cmp.Or(out, "report.html")
			}
			db, err := a.storeOfRuns(cmd.Context())
			if err != nil {
				return err
			}
			options.Runs = args
			r, err := report.Build(cmd.Context(), db, options)
			if err != nil {
				return err
			}
			files, err := r.Save(cmd.Context(), cmp.Or(out, "figures"), format, width)
			if err != nil {
				return err
			}
			for _, reason := range r.Omitted() {
				fmt.Fprintln(&a.stderr, "Left out", reason)
			}
			if a.json {
				return printJSON(map[string][]string{"files": files})
			}
			_, err = fmt.Println(strings.Join(files, "\n"))
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&out, "out", "", "the page's `path`, or the images' folder (default report.html, or figures)")
	flags.StringVar(&format, "format", "html", "html for one page; svg, png or pdf for a file per figure")
	flags.IntVar(&options.User, "user", 0, "add the trips of the user with this `number`")
	flags.StringVar(&options.Study, "study", "", "add the results of the study with this `name`")
	declareAgainst(cmd, &options.Against)
	declareSummaryDays(cmd, &options.Days)
	flags.IntVar(&width, "width", 900, "the images' width in `pixels`")
	return cmd
}

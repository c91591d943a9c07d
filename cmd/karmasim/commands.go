package main

import "github.com/spf13/cobra"

func (a *app) addCommands(root *cobra.Command) {
	cobra.EnableCommandSorting = false
	group(root, "Simulate", a.runCommand(), a.compareCommand(), a.feedCommand(), a.studyCommand(),
		a.initCommand(), a.evaluateCommand(), a.designCommand(), a.demandCommand())
	group(root, "Look at results", a.summaryCommand(), a.reportCommand(), a.sqlCommand(),
		a.exportCommand(), a.runsCommand(), a.eventsCommand(), a.urlCommand())
	group(root, "Manage runs", a.resumeCommand(), a.forkCommand(),
		a.stopCommand(), a.verifyCommand(), a.rebuildCommand(), a.deleteCommand())
	group(root, "Run as services", a.serveCommand(), a.dashboardCommand(),
		a.engineCommand(), a.designerCommand(), a.recorderCommand(), a.healthCommand())
}

func group(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}

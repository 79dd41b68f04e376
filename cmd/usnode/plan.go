package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/node/client"
)

func planCommand() *cli.Command {
	return &cli.Command{
		Name: "plan", Usage: "show what the renter will do next, and why",
		Description: describe(`The soonest comes first, in the chain's time. "wait" is something that is due, and cannot be done yet.`,
			"usnode plan", "usnode plan --json"),
		Action: remote(func(c *call, daemon *client.Client) error {
			actions, err := daemon.Plan(c.ctx)
			if err != nil {
				return err
			}
			return c.result(actions, func() {
				if len(actions) == 0 {
					c.note("Nothing is planned.")
					return
				}
				t := c.table("WHEN", "ACTION", "CONTRACT", "REASON")
				defer t.end()
				for _, a := range actions {
					t.row(moment(a.At), a.Action, pick(a.Contract == 0, "-", fmt.Sprint(a.Contract)), a.Reason)
				}
			})
		}),
	}
}

func pardonCommand() *cli.Command {
	return &cli.Command{
		Name: "pardon", ArgsUsage: "HOST", Usage: "forget a host's faults",
		Description: describe(`The host counts as good again from its next passed audit, and can win new contracts.
"usnode contracts" lists the addresses.`, "usnode pardon 0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed"),
		Action: remote(func(c *call, daemon *client.Client) error {
			address, err := units.ParseAddress(c.arg(0))
			if err != nil {
				return c.misuse("%w", err)
			}
			host := client.Address(address)
			if err := daemon.Pardon(c.ctx, host); err != nil {
				return advise(err, `"usnode contracts" lists the hosts that the renter has had.`)
			}
			return c.result(map[string]any{"host": host}, func() { c.say("Pardoned host %v.", host) })
		}),
	}
}

package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/couponry/couponry/cmd/internal/couponyaml"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/couponfile"
)

// errWouldChange ends a dry run that found changes. The program then exits with status 2.
var errWouldChange = errors.New("the ledger does not match the file")

type exportCouponsCommand struct{ clientFlags }

func (*exportCouponsCommand) Help() string {
	return `It prints the coupons that are not archived, and the codes that were created one by one. Generated and imported codes, ids and counts are left out.

Example:

    couponry coupons export > coupons.yaml`
}

func (c *exportCouponsCommand) Run(ctx context.Context, std streams) error {
	client, err := c.client(std)
	if err != nil {
		return err
	}
	file, err := client.CouponFile(ctx)
	if err != nil {
		return err
	}
	text, err := couponyaml.Format(file)
	if err != nil {
		return err
	}
	if len(text) > couponyaml.MaxSize {
		fmt.Fprintf(std.err, "This file is over the %d MiB that apply reads, so split it before you apply it.\n", couponyaml.MaxSize>>20)
	}
	_, err = std.out.Write(text)
	return err
}

type applyCommand struct {
	File       string `arg:"" help:"Coupons as YAML or JSON; - is standard input."`
	DryRun     bool   `help:"Print the plan and write nothing. The exit status is 2 if anything would change."`
	Prune      bool   `help:"Deactivate the coupons, and the codes created one by one, that the file does not list."`
	Reactivate bool   `help:"Activate what the file lists as active, even if a person deactivated or stopped it."`
	clientFlags
}

func (*applyCommand) Help() string {
	return `The file is as "couponry coupons export" prints it. A coupon is found by its reference, and a code by its text. A field that the file leaves out is cleared. The whole file is checked against the ledger before anything is written, and applying it again records nothing.

Examples:

    couponry apply coupons.yaml --dry-run
    couponry apply coupons.yaml --prune`
}

func (c *applyCommand) Run(ctx context.Context, std streams) error {
	input, _, err := openInput(c.File)
	if err != nil {
		return err
	}
	defer input.Close()
	document, err := couponyaml.Parse(input)
	if err != nil {
		return refusedFile(std, document, err)
	}
	file, err := document.Coupons()
	if err != nil {
		return refusedFile(std, document, err)
	}
	client, err := c.client(std)
	if err != nil {
		return err
	}
	request := commands.ApplyRequest{CouponFile: file, Prune: c.Prune, Reactivate: c.Reactivate}
	plan, err := client.PlanCouponFile(ctx, request)
	if err != nil {
		return refusedFile(std, document, err)
	}
	if err := printPlan(std.out, plan); err != nil {
		return err
	}
	if c.DryRun {
		if fmt.Fprintln(std.out, summaryOf(plan, "%d to create, %d to change, %d to prune; dry run, nothing was written")); len(plan.Changes) > 0 {
			return errWouldChange
		}
		return nil
	}

	done, err := client.ApplyCouponFile(ctx, request)
	if err != nil {
		return fmt.Errorf("the plan was not carried out in full, and applying the file again is safe: %s", visible(err.Error()))
	}
	if !reflect.DeepEqual(done.Changes, plan.Changes) {
		fmt.Fprintln(std.out, "The ledger changed after that plan was made, or the request was repeated. The last attempt did this:")
		err = printPlan(std.out, done)
	}
	fmt.Fprintln(std.out, summaryOf(done, "%d created, %d changed, %d pruned"))
	return err
}

// mostProblems is how many of a file's problems are printed.
const mostProblems = 100

// refusedFile lists the bad fields of a file in the order of their lines, and returns the error to end with.
func refusedFile(std streams, document couponyaml.Document, err error) error {
	refusal, refused := errors.AsType[*domain.Refusal](err)
	if !refused || len(refusal.Fields) == 0 {
		return fmt.Errorf("nothing was written: %s", visible(err.Error()))
	}
	type located struct {
		line  int
		words string
	}
	var problems []located
	for _, problem := range refusal.Fields[:min(len(refusal.Fields), mostProblems)] {
		line, words := document.Locate(problem)
		problems = append(problems, located{line, words})
	}
	slices.SortStableFunc(problems, func(a, b located) int { return a.line - b.line })
	for _, problem := range slices.Compact(problems) {
		fmt.Fprintf(std.err, "line %d: %s\n", problem.line, visible(problem.words))
	}
	if more := len(refusal.Fields) - len(problems); more > 0 {
		fmt.Fprintf(std.err, "and %d more\n", more)
	}
	return errors.New("nothing was written; correct the above")
}

func printPlan(w io.Writer, plan commands.FilePlan) error {
	out := bufio.NewWriter(w)
	for _, change := range plan.Changes {
		fmt.Fprintln(out, change.Action, nameOf(change.FileItem))
		for _, field := range change.Fields {
			values := cmp.Or(field.From, "(none)") + " -> " + cmp.Or(field.To, "(none)")
			if change.Action == couponfile.Create {
				values = field.To
			}
			fmt.Fprintf(out, "    %s: %s\n", visible(field.Field), visible(values))
		}
	}
	for _, note := range plan.Notes {
		fmt.Fprintln(out, "note:", nameOf(note.FileItem), visible(note.Message))
	}
	return out.Flush()
}

// summaryOf fills a format with the numbers of things that are created, changed and pruned.
func summaryOf(plan commands.FilePlan, format string) string {
	if len(plan.Changes) == 0 {
		return "nothing to change"
	}
	counts := map[couponfile.Action]int{}
	for _, change := range plan.Changes {
		counts[change.Action]++
	}
	return fmt.Sprintf(format, counts[couponfile.Create], counts[couponfile.Change], counts[couponfile.Prune])
}

var plainReference = regexp.MustCompile(`^[\w.-]+$`)

func nameOf(item couponfile.FileItem) string {
	reference := item.Coupon
	if !plainReference.MatchString(reference) {
		reference = strconv.Quote(reference)
	}
	if item.Code.IsZero() {
		return "coupon " + reference
	}
	return fmt.Sprintf("code %s of %s", item.Code, reference)
}

// visible writes as escapes the characters that a reviewer could not see, or that act on a terminal.
func visible(text string) string {
	var shown strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) {
			shown.WriteRune(r)
		} else {
			shown.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return shown.String()
}

package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

// cpuTime returns what the process has used so far. Only Linux reports it, in hundredths of a second.
func (s *server) cpuTime() (used time.Duration) {
	const user, system = 11, 12 // among the fields after the program's name
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.process.Process.Pid))
	if fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:])); len(fields) > system {
		for _, field := range fields[user : system+1] {
			ticks, _ := strconv.Atoi(field)
			used += time.Duration(ticks) * 10 * time.Millisecond
		}
	}
	return used
}

// timed adds to a load's result the CPU time that the server used meanwhile.
func (s *server) timed(run func() (result, error)) (result, error) {
	before := s.cpuTime()
	r, err := run()
	r.cpu = s.cpuTime() - before
	return r, err
}

func (r result) cpuEach() string {
	if r.cpu == 0 {
		return "an unknown amount"
	}
	return (r.cpu / time.Duration(r.count())).Round(time.Microsecond).String()
}

// cpu compares the server's CPU time for one operation, which other work on the machine changes less than a rate.
func (c comparison) cpu() string {
	return fmt.Sprintf("%s of CPU each, against %s", c.subject.cpuEach(), c.reference.cpuEach())
}

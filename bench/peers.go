package main

import (
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
)

var (
	//go:embed peers.R
	rScript string
	//go:embed peers.py
	pythonScript string
)

// pythonWith finds a Python that has the modules. Distributions install their packages for the system's own
// interpreter, which need not be the first on the path.
func pythonWith(modules string) (python string, found bool) {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import "+modules).Run() == nil {
			return python, true
		}
	}
	return "", false
}

// peerCommands lists the programs that time peers.
func peerCommands() (commands [][]string) {
	if _, err := exec.LookPath("Rscript"); err == nil {
		commands = append(commands, []string{rScript, "Rscript", "-"})
	}
	if python, found := pythonWith("numpy, scipy"); found {
		commands = append(commands, []string{pythonScript, python, "-"})
	}
	if *program != "" {
		commands = append(commands, []string{"", *program})
	}
	return commands
}

// timePeers runs each command, whose first item is its input, on one workload.
func timePeers(commands [][]string, name string) map[string]float64 {
	times := map[string]float64{}
	for _, c := range commands {
		command := exec.Command(c[1], append(slices.Clone(c[2:]), name)...)
		command.Stdin, command.Stderr = strings.NewReader(c[0]), os.Stderr
		command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "SKLAR_BENCH_DATA="+*data, "SKLAR_BENCH_RETURNS="+*returns)
		output, err := command.Output()
		if err != nil {
			fmt.Fprintf(os.Stderr, "%s failed on %s: %v\n", c[1], name, err)
		}
		for line := range strings.Lines(string(output)) {
			if fields := strings.Split(strings.TrimSpace(line), "\t"); len(fields) == 3 && fields[0] == name {
				times[fields[1]], err = strconv.ParseFloat(fields[2], 64)
				check(err)
			}
		}
	}
	return times
}

func comparePeers(chosen []workload) {
	if len(chosen) == 0 {
		return
	}
	commands := peerCommands()
	fmt.Print("One thread; nanoseconds a row, unless in seconds.\n\n")
	printHeader("workload", "work", "Sklar", "peers", "ratio", "target")
	for _, w := range chosen {
		ours, times := measure(w, 1), timePeers(commands, w.name)
		var peers []string
		fastest := math.Inf(1)
		for peer, t := range times {
			peers, fastest = append(peers, peer+" "+w.show(t)), min(fastest, t)
		}
		slices.Sort(peers)
		ratio := "no peer installed"
		if peers != nil {
			ratio = fmt.Sprintf("%.1f×", fastest/ours)
		}
		printRow(w.name, w.work, w.show(ours), strings.Join(peers, ", "), ratio, fmt.Sprintf("%v×", w.target))
	}
}

package main

import (
	"cmp"
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var (
	//go:embed clients.R
	rClient string
	//go:embed clients.py
	pythonClient string
)

const clientRows = 2e6

// compareClients times a sample on its way into a data frame, through the packages of this checkout.
func compareClients() {
	scratch, err := os.MkdirTemp("", "sklar-bench")
	check(err)
	defer os.RemoveAll(scratch)
	sklar := filepath.Join(scratch, "sklar.exe")
	clients := installClients(scratch, sklar)
	fmt.Printf("\n%.0f rows into a data frame, sampled on one thread; nanoseconds a row. Processor time is that of both processes.\n\n", clientRows)
	printHeader("workload", "client", "wall time", "processor time", "beside", "ratio, wall", "ratio, processor", "target")
	for _, w := range samplers[:2] { // The faster the sampler, the more the transfer weighs.
		w.rows = clientRows
		if command, found := clients["pandas"]; found {
			alone, aloneProcessor := measure(w, 1), timeAlone(sklar, w)
			wall, processor := timeClient(command, w)
			printRow(w.name, "pandas", w.show(wall), w.show(processor), "sampling alone "+w.show(alone)+" and "+w.show(aloneProcessor),
				fmt.Sprintf("%.2f× the time", wall/alone), fmt.Sprintf("%.2f× the time", processor/aloneProcessor), "at most 2×")
		}
		if command, found := clients["R"]; found {
			wall, processor := timeClient(command, w)
			beside := []string{"no peer installed", "", ""}
			for peer, t := range timePeers([][]string{{rScript, "Rscript", "-"}}, w.name) {
				beside = []string{peer + " " + w.show(t), fmt.Sprintf("%.1f× as fast", t/wall), fmt.Sprintf("%.1f× as fast", t/processor)}
			}
			printRow(w.name, "R", w.show(wall), w.show(processor), beside[0], beside[1], beside[2], "5×")
		}
	}
}

// installClients builds into dir, and gives the commands of the clients that can run here, each led by its input.
func installClients(dir, sklar string) map[string][]string {
	clients := map[string][]string{}
	if output, err := exec.Command("go", "build", "-o", sklar, "./cmd/sklar").CombinedOutput(); err != nil {
		check(fmt.Errorf("%w\n%s", err, output))
	}
	if python, found := pythonWith("pandas"); found {
		clients["pandas"] = []string{pythonClient, python, "-B", "-", "clients/python", sklar}
	} else {
		fmt.Fprintln(os.Stderr, "pandas is left out: no Python has it")
	}
	if output, err := exec.Command("R", "CMD", "INSTALL", "--clean", "--library="+dir, "clients/r").CombinedOutput(); err == nil {
		clients["R"] = []string{rClient, "Rscript", "-", dir, sklar}
	} else {
		fmt.Fprintln(os.Stderr, "R is left out:", cmp.Or(string(output), err.Error()))
	}
	return clients
}

// timeAlone is the processor time a row of filling a table within the command, in batches as the clients have them.
func timeAlone(sklar string, w workload) float64 {
	const batches, runs = 4, 5
	script, best := fmt.Sprintf("%s\nfor i in 1..%d { x = sample(m, %d, seed = i)[[1]] }", w.model(w.dim), runs, w.rows), math.Inf(1)
	for range batches {
		command := exec.Command(sklar, "run", "--threads", "1", "-e", script)
		check(command.Run())
		best = min(best, float64(command.ProcessState.UserTime()+command.ProcessState.SystemTime()))
	}
	return best / runs / float64(w.rows)
}

func timeClient(c []string, w workload) (wall, processor float64) {
	command := exec.Command(c[1], append(slices.Clone(c[2:]), w.model(w.dim), fmt.Sprint(w.rows))...)
	command.Stdin, command.Stderr = strings.NewReader(c[0]), os.Stderr
	output, err := command.Output()
	check(err)
	_, err = fmt.Sscan(string(output), &wall, &processor)
	check(err)
	return 1e9 * wall / float64(w.rows), 1e9 * processor / float64(w.rows)
}

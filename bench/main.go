// Command bench times Sklar beside the peers that are installed, and prints Markdown tables.
//
//	go run ./bench [-scaling] [-data daxreturns.csv] [-returns dem2gbp.csv] [-peer program] [workload ...]
//
// The workload clients times the packages for Python and R.
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/sklar-lang/sklar/copula"
	"github.com/sklar-lang/sklar/internal/data/table"
	"github.com/sklar-lang/sklar/internal/lang/value"
	"github.com/sklar-lang/sklar/internal/num/vec"
	"github.com/sklar-lang/sklar/interp"
	"github.com/sklar-lang/sklar/stdlib"
)

var (
	data    = flag.String("data", "../shared/data/daxreturns.csv", "VineCopula's daxreturns as CSV, for the workloads of select")
	returns = flag.String("returns", "../shared/data/dem2gbp.csv", "fGarch's dem2gbp as CSV, for the workloads of garch")
	program = flag.String("peer", "", "another peer: a program that takes workload names and prints lines as peers.R does")
	scaling = flag.Bool("scaling", false, "compare kernels, threads and sizes, not peers")
)

func main() {
	flag.Parse()
	chosen := slices.DeleteFunc(slices.Clone(workloads), func(w workload) bool {
		file := map[string]string{"select": *data, "garch": *returns}[strings.Split(w.name, "-")[0]]
		if _, err := os.Stat(file); err != nil && file != "" {
			fmt.Fprintf(os.Stderr, "%s is left out: there is no %s\n", w.name, file)
			return true
		}
		return flag.NArg() > 0 && !slices.Contains(flag.Args(), w.name)
	})
	fmt.Printf("%s, %s/%s, %s kernels\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, vec.Kernel())
	if *scaling {
		compareSettings(chosen)
	} else {
		comparePeers(chosen)
		if flag.NArg() == 0 || slices.Contains(flag.Args(), "clients") {
			compareClients()
		}
	}
}

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// measure is the least time of several runs in nanoseconds, a row or a run. Declaring the model and allocating
// the result are part of it.
func measure(w workload, threads int) float64 {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	ctx := context.Background()
	session := interp.NewSession(stdlib.Library(), interp.Options{})
	session.Set("n", value.Number(w.rows))
	session.Set("data", value.String(*data))
	session.Set("returns", value.String(*returns))
	check(session.Run(ctx, w.name, w.prepare))
	source, best := w.model(w.dim)+"\n"+w.statement, math.Inf(1)
	for runs, begun := 0, time.Now(); runs < 3 || runs < 10 && time.Since(begun) < 2*time.Second; runs++ {
		runtime.GC()
		start := time.Now()
		check(session.Run(ctx, w.name, source))
		if w.statement == "" {
			m, _ := session.Get("m")
			sample, err := copula.NewSample(ctx, m.(*value.Model).Copula, int64(w.rows), copula.Options{Seed: uint64(runs)})
			check(err)
			if w.streamed {
				err = table.Walk(ctx, sample, func(table.Chunk, *struct{}) error { return nil }, nil)
			} else {
				_, err = sample.Table(ctx)
			}
			check(err)
		}
		best = min(best, float64(time.Since(start)))
	}
	if w.perRun {
		return best
	}
	return best / float64(w.rows)
}

func (w workload) show(nanoseconds float64) string {
	switch {
	case w.perRun:
		return fmt.Sprintf("%.3g s", nanoseconds/1e9)
	case nanoseconds < 100:
		return fmt.Sprintf("%.1f", nanoseconds)
	}
	return fmt.Sprintf("%.0f", nanoseconds)
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func printHeader(cells ...string) {
	printRow(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func compareSettings(chosen []workload) {
	kernels := vec.Kernels()
	slices.Reverse(kernels)
	printHeader(append(append([]string{"workload"}, kernels...), "two threads", "two threads, streamed", "10× rows", "10× variables")...)
	for _, w := range chosen {
		cells, base := []string{w.name}, 0.0
		for _, kernel := range kernels {
			check(vec.Use(kernel))
			t := measure(w, 1)
			if cells = append(cells, w.show(t)); base == 0 {
				base = t
			}
		}
		check(vec.Use(kernels[0]))
		two, streamed, longer, wider := base/measure(w, 2), "", "", ""
		if w.statement == "" {
			flowing := w
			flowing.streamed, flowing.rows = true, 4*w.rows
			streamed = fmt.Sprintf("%.2f×", measure(flowing, 1)/measure(flowing, 2))
		}
		if !w.perRun {
			large := w
			large.rows *= 10
			longer = fmt.Sprintf("%.1f×", 10*measure(large, 1)/base)
		}
		if w.dim > 0 && w.statement == "" {
			large := w
			large.dim, large.rows = 10*w.dim, w.rows/10
			wider = fmt.Sprintf("%.1f×", measure(large, 1)/base)
		}
		printRow(append(cells, fmt.Sprintf("%.2f×", two), streamed, longer, wider)...)
	}
}

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

// A chartNode stands in for Kubernetes. It runs the program with a rendered container's arguments and
// environment. It changes two things: a claim becomes a folder, and the port becomes a free one on loopback.
type chartNode struct {
	t       *testing.T
	secrets map[string]string // by the Secret's name and the key
	volumes string            // has a folder for each claim
}

func newChartNode(t *testing.T) *chartNode {
	return &chartNode{t, map[string]string{"couponry/admin-key": testkit.AdminKey, "couponry/master-secret": "chart-master-secret-0123456789"}, t.TempDir()}
}

func (n *chartNode) withPostgres() *chartNode {
	n.secrets["couponry/store-url"] = pgtest.URL(n.t)
	return n
}

func containerOf(workload gjson.Result) gjson.Result {
	return workload.Get("spec.template.spec.containers.0")
}

// command returns the command of one pod of a StatefulSet or a Job.
func (n *chartNode) command(workload gjson.Result, ordinal int) *exec.Cmd {
	n.t.Helper()
	container := containerOf(workload)
	var env, args []string
	for _, variable := range container.Get("env").Array() {
		name, value := variable.Get("name").Str, n.valueOf(container, variable)
		switch name {
		case "COUPONRY_DATA":
			value = n.dataFolder(workload, ordinal)
		case "COUPONRY_LISTEN":
			if want := ":" + container.Get(`ports.#(name="http").containerPort`).Raw; value != want {
				n.t.Fatalf("the pod listens on %s, and its port is %s", value, want)
			}
			value = "127.0.0.1:0"
		}
		env = append(env, name+"="+value)
	}
	for _, arg := range container.Get("args").Array() {
		args = append(args, arg.Str)
	}
	return program(env, args...)
}

func (n *chartNode) valueOf(container, variable gjson.Result) string {
	n.t.Helper()
	from := variable.Get("valueFrom")
	secret, isSecret := n.secrets[from.Get("secretKeyRef.name").Str+"/"+from.Get("secretKeyRef.key").Str]
	switch {
	case !from.Exists():
		return variable.Get("value").Str
	case isSecret:
		return secret
	case from.Get("fieldRef.fieldPath").Str == "status.podIP":
		return "127.0.0.1"
	case from.Get("resourceFieldRef.[resource,divisor]").Raw == `["limits.memory","1"]`:
		mebibytes, err := strconv.Atoi(strings.TrimSuffix(container.Get("resources.limits.memory").Str, "Mi"))
		mustDo(n.t, err)
		return strconv.Itoa(mebibytes << 20)
	}
	n.t.Fatalf("the node has no value for %s", variable)
	return ""
}

// dataFolder returns the folder of the claim that is mounted at COUPONRY_DATA.
func (n *chartNode) dataFolder(workload gjson.Result, ordinal int) string {
	container := containerOf(workload)
	volume := container.Get(`volumeMounts.#(mountPath=` + container.Get(`env.#(name="COUPONRY_DATA").value`).Raw + `).name`)
	claim := workload.Get(`spec.template.spec.volumes.#(name=` + volume.Raw + `).persistentVolumeClaim.claimName`).Str
	if volume.Exists() && workload.Get("spec.volumeClaimTemplates.0.metadata.name").Str == volume.Str {
		claim = fmt.Sprint(volume, "-", ordinal)
	}
	if !volume.Exists() || claim == "" {
		// Without a claim, nothing may be kept there. The root of a container is read-only.
		folder := n.t.TempDir()
		n.t.Cleanup(func() {
			if files, _ := os.ReadDir(folder); len(files) > 0 {
				n.t.Errorf("the %s has no claim for its data, and wrote %v", workload.Get("kind"), files)
			}
		})
		return folder
	}
	folder := filepath.Join(n.volumes, claim)
	mustDo(n.t, os.MkdirAll(filepath.Join(folder, "lost+found"), 0o700)) // as on a new ext4 volume
	return folder
}

// startAll starts the replicas of a StatefulSet, and returns once each has passed its three probes.
func (n *chartNode) startAll(set gjson.Result) (pods []*process) {
	n.t.Helper()
	for ordinal := range int(set.Get("spec.replicas").Int()) {
		p := newProcess(n.t)
		p.data = n.dataFolder(set, ordinal)
		p.run(n.command(set, ordinal))
		for _, probe := range []string{"startupProbe", "livenessProbe", "readinessProbe"} {
			wantRendered(n.t, containerOf(set), probe+".httpGet.port", `"http"`)
			testkit.Eventually(n.t, "the "+probe, func() bool {
				url, _ := os.ReadFile(dataDir(p.data).path(urlFile))
				p.URL = strings.TrimSpace(string(url))
				answer, err := p.As("").Try("GET "+containerOf(set).Get(probe+".httpGet.path").Str, "")
				return err == nil && answer.Get("status").Str == "ok"
			})
		}
		pods = append(pods, p)
	}
	return pods
}

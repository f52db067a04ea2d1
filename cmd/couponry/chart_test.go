package main

import (
	"encoding/json"
	"errors"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
	"go.yaml.in/yaml/v3"

	"github.com/couponry/couponry/adapters/testkit"
)

const chartFolder = "../../deploy/helm/couponry"

// everyOption turns on each optional part of the chart.
var everyOption = []string{
	"--set", "store=postgres,replicas=3,ingress.host=coupons.example,ingress.className=web,ingress.tlsSecret=tls,podMonitor.enabled=true",
	"--set", "image.pullSecrets={pull},podLabels.team=billing,podAnnotations.a=b,nodeSelector.disk=ssd,priorityClassName=high,persistence.storageClass=fast",
	"--set", "tolerations[0].key=spot,extraVolumes[0].name=ca,extraVolumes[0].secret.secretName=ca,extraVolumeMounts[0].name=ca,extraVolumeMounts[0].mountPath=/ca",
	"--set", "secretEnv.COUPONRY_BROKER.name=rabbit,secretEnv.COUPONRY_BROKER.key=url", "--set-json", `env={"COUPONRY_GUESS_LIMIT": 1000000, "COUPONRY_BROKER_COMMANDS": true}`,
}

// deployTool runs helm or promtool, from where .ci/install-deploy-tools puts them or from PATH.
func deployTool(t *testing.T, name string, args ...string) result {
	t.Helper()
	path, err := exec.LookPath(filepath.Join("../../.tools/deploy/bin", name))
	if err != nil {
		if path, err = exec.LookPath(name); err != nil {
			testkit.Absent(t, "this test needs %s; run .ci/install-deploy-tools", name)
		}
	}
	return finished(t, exec.CommandContext(t.Context(), path, args...))
}

func yamlDocuments(t *testing.T, text string) (documents []gjson.Result) {
	t.Helper()
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document any
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return documents
		}
		mustDo(t, err)
		encoded, err := json.Marshal(document)
		mustDo(t, err)
		documents = append(documents, gjson.ParseBytes(encoded))
	}
}

// renderChart returns the chart's objects by their kinds.
func renderChart(t *testing.T, flags ...string) map[string]gjson.Result {
	t.Helper()
	got := deployTool(t, "helm", append([]string{"template", "couponry", chartFolder}, flags...)...)
	if got.exit != 0 {
		t.Fatal(got.stderr)
	}
	objects := map[string]gjson.Result{}
	for _, object := range yamlDocuments(t, got.stdout) {
		objects[object.Get("kind").Str] = object
	}
	return objects
}

func wantRendered(t *testing.T, object gjson.Result, path, want string) {
	t.Helper()
	if got := object.Get(path).Raw; got != want {
		t.Errorf("%s has %s = %s, want %s", object.Get("kind"), path, got, want)
	}
}

func TestTheChartPassesHelmLint(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{nil, everyOption} {
		if got := deployTool(t, "helm", append([]string{"lint", "--strict", chartFolder}, flags...)...); got.exit != 0 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestTheChartKeepsItsVolumesAndRunsWithoutRoot(t *testing.T) {
	t.Parallel()
	embedded, shared := renderChart(t), renderChart(t, everyOption...)
	wantRendered(t, embedded["PersistentVolumeClaim"], `metadata.annotations.helm\.sh/resource-policy`, `"keep"`)
	wantRendered(t, shared["StatefulSet"], "spec.[replicas,volumeClaimTemplates.0.metadata.name]", `[3,"data"]`)
	wantRendered(t, shared["StatefulSet"], `spec.template.spec.containers.0.env.#(name="COUPONRY_GUESS_LIMIT").value`, `"1000000"`)
	wantRendered(t, shared["Ingress"], "spec.rules.0.http.paths.#.path", `["/console","/openapi.json","/stripe/webhook","/v1"]`)

	for _, objects := range []map[string]gjson.Result{embedded, shared} {
		for _, workload := range []gjson.Result{objects["StatefulSet"], objects["Job"]} {
			wantRendered(t, workload, "spec.template.spec.[securityContext.runAsNonRoot,securityContext.runAsUser,securityContext.fsGroup,enableServiceLinks]", "[true,10001,10001,false]")
			wantRendered(t, workload, "spec.template.spec.containers.#.securityContext",
				`[{"allowPrivilegeEscalation":false,"capabilities":{"drop":["ALL"]},"readOnlyRootFilesystem":true}]`)
		}
		selects := func(selector gjson.Result, kind string) bool {
			labels := objects[kind].Get("spec.template.metadata.labels").Map()
			for name, value := range selector.Map() {
				if labels[name].Str != value.Str {
					return false
				}
			}
			return true
		}
		for _, selector := range []gjson.Result{objects["Service"].Get("spec.selector"), objects["PodDisruptionBudget"].Get("spec.selector.matchLabels")} {
			if !selects(selector, "StatefulSet") || selects(selector, "Job") {
				t.Errorf("%s must select the service's pods, and not the Job's", selector)
			}
		}
		wantRendered(t, objects["PodDisruptionBudget"], "spec.maxUnavailable", "1")
		wantRendered(t, objects["Secret"], "kind", "")
	}
}

// The program ignores a variable that it does not know, so starting it would not show a wrong name.
func TestTheChartSetsOnlyVariablesThatServeReads(t *testing.T) {
	t.Parallel()
	parser, err := newParser(t.Context(), streams{io.Discard, io.Discard})
	mustDo(t, err)
	read := []string{"COUPONRY_ADMIN_KEY", "COUPONRY_SECRET"}
	for _, input := range describeCommandLine(parser)["couponry serve"] {
		read = append(read, input.Variables...)
	}
	for _, name := range containerOf(renderChart(t, everyOption...)["StatefulSet"]).Get("env.#.name").Array() {
		if !slices.Contains(read, name.Str) {
			t.Errorf("serve does not read %s", name)
		}
	}
}

func TestTheChartMakesTheLedgerOnlyWhenItShould(t *testing.T) {
	t.Parallel()
	for flags, makes := range map[string]bool{"": true, "--is-upgrade": false, "--set ledger.create=never": false, "--is-upgrade --set ledger.create=now": true} {
		objects := renderChart(t, strings.Fields(flags)...)
		if objects["Job"].Exists() != makes {
			t.Errorf("with %q, a Job makes the ledger: %t", flags, !makes)
		}
		// Each of these would run init again, after a restart or at a GitOps tool's next sync.
		wantRendered(t, objects["StatefulSet"], "spec.template.spec.initContainers", "")
		wantRendered(t, objects["Job"], "metadata.annotations", "")
		wantRendered(t, objects["Job"], "spec.ttlSecondsAfterFinished", "")
		if makes {
			wantRendered(t, objects["Job"], "metadata.name", `"couponry-init"`)
		}
	}
}

func TestTheChartRefusesUnsafeValuesByName(t *testing.T) {
	t.Parallel()
	for value, want := range map[string]string{
		"replicas=2":                                   "one replica",
		"ledger.title=eu":                              "title",
		"ledger.name=a/b":                              "match pattern",
		"podSecurityContext.runAsUser=0":               "runAsUser",
		"store=postgres,persistence.existingClaim=a":   "existingClaim",
		"env.COUPONRY_SECRET=hunter2":                  "secret.name",
		"env.COUPONRY_BROKER=amqp://u:hunter2@rabbit/": "secretEnv",
		"env.STRIPE_API_KEY=hunter2":                   "secretEnv",
	} {
		got := deployTool(t, "helm", "template", "couponry", chartFolder, "--set", value)
		if got.exit == 0 || !strings.Contains(got.stderr, want) || strings.Contains(got.stderr, "hunter2") {
			t.Errorf("with %s, got exit %d and %q", value, got.exit, got.stderr)
		}
	}
}

func TestTheChartsPodsServeOnlyTheLedgerThatTheInstallMade(t *testing.T) {
	t.Parallel()
	test := func(t *testing.T, node *chartNode, values string) {
		refuses := func(when string, objects map[string]gjson.Result) {
			t.Helper()
			if got := finished(t, node.command(objects["StatefulSet"], 0)); got.exit != 1 || !strings.Contains(got.stderr, "--require-ledger") {
				t.Fatalf("%s, the pod gave %+v", when, got)
			}
		}
		install := renderChart(t, "--set", values)
		refuses("before the Job", install)
		if got := finished(t, node.command(install["Job"], 0)); got.exit != 0 {
			t.Fatalf("the Job gave %+v", got)
		}
		pods := node.startAll(install["StatefulSet"])
		if len(pods) > 1 {
			awaitLeader(t, pods...) // they reach each other at the addresses that they advertise
		}
		discounted(pods[0])
		pods[len(pods)-1].OK("POST /v1/invoices", invoiceFor("inv_1", "c"))
		for _, pod := range slices.Backward(pods) {
			if exit := pod.stop(); exit != 0 {
				t.Fatalf("a pod exited with %d", exit)
			}
		}

		mistyped, upgrade := renderChart(t, "--is-upgrade", "--set", values, "--set", "ledger.name=ue"), renderChart(t, "--is-upgrade", "--set", values)
		kept := node.volumes
		node.volumes = t.TempDir()
		refuses("with a mistyped name on an empty volume", mistyped)
		if node.secrets["couponry/store-url"] == "" {
			refuses("after the loss of its volume", upgrade)
			node.volumes = kept
		}
		for _, pod := range node.startAll(upgrade["StatefulSet"]) {
			wantRedeemed(pod, 1)
		}
	}
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		test(t, newChartNode(t), "ledger.name=eu")
	})
	t.Run("postgres", func(t *testing.T) {
		t.Parallel()
		test(t, newChartNode(t).withPostgres(), "ledger.name=eu,store=postgres,replicas=2")
	})
}

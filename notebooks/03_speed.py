# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How fast, and who gets it first?
#
# Now let time be continuous. Once a node is infected, each of its edges takes a random **delay** to
# pass the infection on. Moore and Rogers asked how quickly the front of such an epidemic advances,
# and which nodes it reaches first. Both answers come from the non-backtracking matrix: the speed from
# its eigenvalue, and the order from its eigenvector.
#
# **You need** the non-backtracking matrix of [lesson 2](02_threshold.ipynb), probability densities,
# and a little calculus. **It runs** in under a minute. The course starts at
# [your network](00_your_network.ipynb).

# %% tags=["parameters"]
network = "fb_companies"  # a name from sl.datasets.catalog(), or the path of a file
shape = 1.0  # of the Weibull delay in this network's own figure; 1 is exponential
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
from scipy import special, stats

import spreadlib as sl
from spreadlib import display as show
from spreadlib.speed import simulate_arrivals, weibull

own_delay = weibull(shape)
lesson = show.Lesson(network, seed, size, scheduler, store, default="fb_companies",
                     stand_in=lambda: sl.generators.power_law(5000, 2.8, k_min=2, rng=0))
net = lesson.simple()
# Simulation is drawn beside every theory here, so the library need not check them as well.
spreading_delay = partial(sl.speed.spreading_delay, check=False)
EXPONENTIAL, RUNS = stats.expon(), lesson.pick(200, 1000)


# %% [markdown]
# Here is the answer in one figure. Each dot is a node. On the whole, the higher its *non-backtracking
# centrality* $c$, a number that takes a moment to compute, the sooner an epidemic from a random
# source reaches it. (On the default network, the thin tail at the far right is an exception: the
# tight group in which $c$ is localised.)

# %%
def against(ax, logs, arrivals, name="log centrality", title=""):
    seen = (arrivals.reached > arrivals.reached.max() / 2) & np.isfinite(logs)
    x, y = logs[seen], arrivals.mean_arrival[seen]
    ax.plot(x, y, ".", markersize=2 if len(x) > 500 else 6, alpha=0.4)
    ax.set(xlabel=name, ylabel="mean arrival time", title=f"{title}correlation {x.corr(y):.2f}")
    return x.corr(y)


if sl.spectra.nonbacktracking_eigenvalue(net) > 1:
    own = simulate_arrivals(net, own_delay, runs=RUNS, rng=seed)
    against(show.panels(), sl.speed.log_centrality(net), own)
    print(spreading_delay(net, own_delay))
else:
    print("This network has at most one loop, so the theory of this lesson does not apply to it.")

# %% [markdown]
# ## A small tree by hand
#
# Let delays be exponential with mean 1. How long does the infection take to get *two links* away from
# the root `a` of this tree, by whichever route is first?

# %%
tree = sl.Network.from_edges([tuple(edge) for edge in ["ab", "ac", "bd", "be", "cf", "cg"]])
show.draw_layers(show.panels(height=2.4), tree, "a", ringed=["a"]);

# %% [markdown]
# The first of $m$ such delays takes $1/m$ on average, and those still running start afresh, since an
# exponential has no memory. So we wait $1/2$ for `b` or `c`. Then three edges race, for $1/3$. With
# chance $2/3$ the winner leads to layer 2. Otherwise both `b` and `c` are infected, and four edges
# race. In all, $1/2 + 1/3 + (1/3)(1/4) = 11/12$.
#
# Two links in less than the mean delay of one! The front moves by the luckiest of many routes.
#
# ## The message-passing equation
#
# Let $F^n_{i\to j}(t)$ be the chance that an infection, starting at $i$ and going first to $j$, gets
# $n$ links away within time $t$. It must cross to $j$, which takes a time $x$ with density $f(x)$.
# Then at least one of $j$'s *other* edges must manage $n-1$ links in the time left. On a tree those
# are independent, so (the paper's Eq. 2)
#
# $$F^n_{i\to j}(t) = \int_0^t f(x)\left[1-\prod_{l \text{ next to } j,\; l\ne i}
# \left(1-F^{n-1}_{j\to l}(t-x)\right)\right]dx,$$
#
# where for $n = 1$ the bracket is just 1. We solve this on a grid of times, and compare.

# %%
dt, graph = 0.002, tree.to_networkx()
t = np.arange(0, 12, dt)
f = np.diff(EXPONENTIAL.cdf(t + dt / 2), prepend=0)  # the chance of a delay near each grid point


def reaches(i, j, n):
    onward = [1 - reaches(j, other, n - 1) for other in graph[j] if other != i] if n > 1 else [0 * t]
    return np.convolve(f, 1 - np.prod(onward, axis=0))[: len(t)]


solved = 1 - (1 - reaches("a", "b", 2)) * (1 - reaches("a", "c", 2))
sampled = simulate_arrivals(tree, EXPONENTIAL, sources="a", runs=4000, rng=seed).front[2]
print(f"by hand {11 / 12:.3f}; equation {(1 - solved).sum() * dt:.3f}; "
      f"simulation {sampled.mean():.3f} ± {sampled.sem():.3f}")
assert abs((1 - solved).sum() * dt - 11 / 12) < 0.005
assert np.abs(solved - stats.ecdf(sampled).cdf.evaluate(t)).max() < 0.04

# %% [markdown]
# ## From the equation to a speed
#
# On a large network, $F^n(t)$ settles into a fixed shape that moves later by a time $\tau$ for each
# extra link. We call $\tau$ the **spreading delay**. Four steps find it.
#
# **1. Linearise.** The front is pulled along by its earliest arrivals, where every $F$ is small. There
# $1-\prod(1-F) \approx \sum F$.
#
# **2. Try an exponential tail.** Put $F^n_{i\to j}(t) = v_{i\to j}\,e^{k(t-n\tau)}$, a tail of
# steepness $k$. Far from the source $t$ is large, so the integral may run to infinity. It then only
# multiplies the tail by a number, the delay's **Laplace transform**
# $\tilde f(k) = \int_0^\infty e^{-kx} f(x)\,dx$. What remains is
#
# $$e^{-k\tau}\,v_{i\to j} = \tilde f(k) \sum_{l \text{ next to } j,\; l\ne i} v_{j\to l}.$$
#
# **3. Recognise the matrix.** That sum is the non-backtracking matrix acting on $v$. Since $v$ is
# positive, it is the leading eigenvector, and $e^{-k\tau} = \Lambda \tilde f(k)$, where $\Lambda$ is
# lesson 2's $\Lambda_B$.
#
# **4. Choose $k$.** There are about $\Lambda^n$ routes of $n$ links. By Markov's inequality each is done
# by time $t$ with chance at most $e^{kt}\tilde f(k)^n$, for *every* $k > 0$. So the chance that any
# is done is at most $e^{kt}(\Lambda\tilde f(k))^n$. That vanishes for large $n$ if $t/n$ is less than
# $-\log(\Lambda\tilde f(k))/k$, which is step 3 solved for $\tau$. Every $k$ thus bounds $\tau$ from
# below. That the best bound is attained is a theorem on branching random walks, which we take on
# trust (Eq. 6):
#
# $$\tau = \max_{k>0}\; \frac{-\log\left(\Lambda \tilde f(k)\right)}{k}.$$
#
# Call the best steepness $k^*$. For our exponential delays $\tilde f(k) = 1/(1+k)$, and setting the
# derivative to zero gives $\tau = -W(-1/(e\Lambda))$, where Lambert's function $W(x)$ is the solution
# of $We^W = x$ that lies above $-1$.
#
# **Who is first?** A node's centrality is $c_i = \sum_j v_{i\to j}$. (Our arrows run opposite to
# lesson 2's, so this is the same $c$.) Its tail is $c_i e^{k^* t}$, which is the curve $e^{k^* t}$
# moved earlier by $\log(c_i)/k^*$. A route's time has the same distribution in both directions, so a
# node that reaches the bulk early is also reached early. Node $j$ thus lags node $i$ by (Eq. 7)
#
# $$\Delta_{ij} = \frac{1}{k^*}\log\frac{c_i}{c_j}.$$

# %%
karate = sl.datasets.load("karate")
A = karate.to_scipy().toarray()
eye = np.eye(len(A))
values, vectors = np.linalg.eig(np.block([[A, eye - np.diag(A.sum(axis=1))], [eye, 0 * eye]]))
eigenvalue, c = values.real.max(), np.abs(vectors[: len(A), values.real.argmax()])
k = np.geomspace(0.1, 1000, 200_000)
bound = -np.log(eigenvalue / (1 + k)) / k
tau, k_star = bound.max(), k[bound.argmax()]

assert np.isclose(tau, spreading_delay(karate, EXPONENTIAL).tau)
assert np.isclose(tau, -special.lambertw(-1 / (np.e * eigenvalue)).real)
offsets = np.log(c.max() / c) / k_star
assert np.allclose(offsets, sl.speed.arrival_offsets(karate, EXPONENTIAL, check=False), rtol=1e-3)


# %% [markdown]
# ## The travelling front
#
# The paper's test bed is an Erdős–Rényi graph, with edges placed at random: here 10,000 nodes of mean
# degree 3, so $\Lambda \approx 3$. Let $t_n$ be the first arrival at distance $n$ from the source. This
# is its Fig. 1.

# %%
def random_graph(nodes, degree=3):
    return sl.generators.erdos_renyi(nodes, degree, rng=seed).largest_component()


er = random_graph(10_000)
er_tau = spreading_delay(er, EXPONENTIAL).tau
starts = {degree: er.labels[er.degrees == degree][0] for degree in (1, 3)}
fronts = {degree: simulate_arrivals(er, EXPONENTIAL, sources=node, runs=5 * RUNS, rng=seed).front
          for degree, node in starts.items()}
left, right = show.panels(2)
for n, colour in zip([2, 4, 6, 8], show.shades(4)):
    for degree, style in [(1, "-"), (3, ":")] if n in (2, 8) else []:
        left.hist(fronts[degree][n] / n, np.linspace(0, 2, 26), density=True, histtype="step", lw=1.5,
                  color=colour, linestyle=style, label=f"n = {n}" if degree == 1 else None)
    right.ecdf(fronts[1][n], color=colour, label=f"n = {n}")
show.mark(left, er_tau, "message_passing", label="τ")
left.set(xlabel="$t_n / n$", ylabel="density", title="source of degree 1 (solid) or 3 (dotted)")
right.set(xlabel="time", ylabel="chance of being $n$ links out", xlim=(0, 8))
left.legend(), right.legend(title="source of degree 1");


# %% [markdown]
# On the left, the time for each link narrows and moves toward $\tau$ as $n$ grows, whatever the source.
# On the right, the curves take on one shape and shift along. But $t_n/n$ is still far above $\tau$ when
# the network runs out, which will matter shortly.
#
# ## Predicted and observed delays
#
# To observe $\tau$, the paper takes the gaps $t_{n+1}-t_n$ and looks for the fastest stretch. That can
# mean two things.
#
# - **Minimum of means:** average each gap over runs, then take the least. This is what it states.
# - **Mean of minima:** take each run's least gap, then average. The least of several noisy gaps is
#   lower than any of their means, so this is biased low.
#
# We compute both, on the real networks of its last table and on its rewired rings (Fig. 2).

# %%
def delays(net, rng, shape=1, runs=RUNS):
    theory = spreading_delay(net, weibull(shape))
    arrivals = simulate_arrivals(net, weibull(shape), runs=runs, rng=rng)
    stated, other = (arrivals.observed_delay(e) for e in ("min_of_means", "mean_of_mins"))
    return {"eigenvalue": theory.eigenvalue, "tau": theory.tau, "min of means": stated.value,
            "±": stated.stderr, "mean of minima": other.value, "± ": other.stderr}


printed = sl.published.table("speed_table_s1").dropna().set_index("catalog_name")
real = lesson.load(printed.index[printed["nodes"] < lesson.pick(25_000, np.inf)])
rings = {f"ring, {p:.0%} rewired": sl.generators.small_world(
    sl.generators.lattice(lesson.pick(3000, 10_000), 1, 30), p, rng=seed) for p in (0.1, 0.5, 1)}
table = lesson.sweep(delays, real | rings).set_index("network")
table = table.join(printed.iloc[:, 1:4].set_axis(["Λ printed", "τ printed", "observed printed"], axis=1))
table

# %%
ax = show.panels(log=lesson.pick("y", "xy"), xlabel="percolation threshold 1/Λ", ylabel="spreading delay",
                 xlim=(0.8 / table["eigenvalue"].max(), 1.25 / table["eigenvalue"].min()))
line = 1 / np.geomspace(*ax.get_xlim())
show.theory(ax, 1 / line, [spreading_delay(x, EXPONENTIAL).tau for x in line], "message_passing",
            label="Eq. 6")
for column, style in [("min of means", "ko"), ("mean of minima", "k^"), ("observed printed", "C1x")]:
    for names, fill, label in [(list(real), "full", column), (list(rings), "none", None)]:
        ax.plot(1 / table["eigenvalue"][names], table[column][names], style, ms=7, fillstyle=fill, label=label)
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), title="hollow: rings")
known = table.loc[list(real)]
assert ((known["eigenvalue"] - known["Λ printed"]).abs() < 0.051).all()
assert ((known["tau"] - known["τ printed"]).abs() < 0.0001).all()
off = np.log(known[["min of means", "mean of minima"]].div(known["observed printed"], axis=0)).abs()
assert (off["mean of minima"] < off["min of means"]).all()


# %% [markdown]
# On the real networks, $\Lambda$ and $\tau$ match the printed values. But **the printed observations
# match the mean of minima**, and not the stated estimator, which is several times larger. If that is
# what was used, two biases cancel in the paper's Fig. 2: a small network lengthens the gaps, and
# taking each run's least gap shortens them. (Its table also gives $\tau = 0.0032$ for a school with
# $\Lambda = 335.9$; Eq. 6 gives 0.0011.)
#
# Is the theory wrong, then? It is a limit for large distances, so we grow the network (Fig. 11).

# %%
def by_size(nodes, rng):
    arrivals = simulate_arrivals(random_graph(nodes), EXPONENTIAL, runs=100, rng=rng)
    reach = arrivals.time_to_distance.query("runs >= 50")
    return reach.assign(**{e: arrivals.observed_delay(e).value
                           for e in ("min_of_means", "mean_of_mins")})


sizes = lesson.sweep(by_size, nodes=[10**e for e in range(3, lesson.pick(6, 8))])
left = show.panels(height=3.6)
for (nodes, rows), colour in zip(sizes.groupby("nodes"), show.shades(sizes["nodes"].nunique())):
    show.band(left, rows["distance"], rows["mean"], rows["stderr"], color=colour, label=f"N = {nodes:,}")
show.theory(left, [2, 20], 1 + er_tau * np.array([2, 20]), "message_passing", label="slope τ")
left.set(xlabel="distance $n$", ylabel="mean first arrival $t_n$", ylim=(0, 6), xticks=range(0, 21, 4))
left.legend(loc="upper left");

# %%
estimates = sizes.groupby("nodes")[["min_of_means", "mean_of_mins"]].first()
assert (estimates["mean_of_mins"] < er_tau).all() and (estimates["min_of_means"] > 0.9 * er_tau).all()
estimates.assign(tau=er_tau)

# %% [markdown]
# The middle stretch grows longer and its slope falls toward $\tau$, so the stated estimator closes in
# from above, slowly. The mean of minima moves *away* from $\tau$, since more gaps give a lower minimum.
#
# ## The shape of the delay
#
# A Weibull law of mean 1 has a `shape` that runs from erratic (below 1) through exponential (1) to
# nearly clockwork (large). The mean is the same throughout, yet the speed is not (Fig. 3).

# %%
shapes = lesson.sweep(delays, [er], shape=np.geomspace(0.5, 32, lesson.pick(7, 19)), runs=[100])
left, right = show.panels(2)
span = np.linspace(0.01, 2.5, 300)
for s, colour in zip([0.5, 1, 3, 10], show.shades(4)):
    left.plot(span, weibull(s).pdf(span), color=colour, label=f"shape {s}")
left.set(xlabel="delay", ylabel="density", ylim=(0, 4))
show.band(right, shapes["shape"], shapes["min of means"], shapes["±"], label="min of means")
show.theory(right, shapes["shape"], shapes["tau"], "message_passing", label="Eq. 6")
right.set(xlabel="Weibull shape", ylabel="spreading delay")
show.log_axes(right, "x")
left.legend(), right.legend()
assert shapes["tau"].is_monotonic_increasing and shapes["tau"].max() < 1


# %% [markdown]
# Erratic delays spread faster, because the front uses only the lucky edges. $\tau$ never exceeds the
# mean delay: by Jensen's inequality $\tilde f(k) \ge e^{-k\cdot\text{mean}}$; put that in Eq. 6.
#
# ## Who gets it first
#
# Eq. 7 says that mean arrival time is a straight line in $\log c$. The paper also tries **complex
# contagion**, in which a node needs $\theta$ neighbours to transmit to it, as with a rumour that must be
# heard twice. That needs many sources. The paper does not say how many; we take 5% of the nodes for
# $\theta = 2$ and 15% for $\theta = 3$. Here is the right half of its Fig. 4, with Weibull delays of
# shape 10 on a random graph of mean degree 6.

# %%
def contagion(net, theta, delay, rng):
    runs = RUNS if theta == 1 else RUNS // 3
    count = 1 if theta == 1 else max(theta, round([0.05, 0.15][theta - 2] * net.n_nodes))
    return simulate_arrivals(net, delay, runs=runs, rng=rng, theta=theta, n_sources=count)


denser = random_graph(lesson.pick(3000, 10_000), 6)
logs = sl.speed.log_centrality(denser)
for ax, theta in zip(show.panels(3), [1, 2, 3]):
    against(ax, logs, contagion(denser, theta, weibull(10), seed), title=f"θ = {theta}, ")


# %%
def correlation(net, case, rng):
    law, theta = case.split("_")
    arrivals = contagion(net, int(theta), weibull(1 if law == "exponential" else 10), rng)
    return arrivals.mean_arrival[arrivals.reached > 0.5].corr(sl.speed.log_centrality(net))


table_1 = sl.published.table("speed_table_1").fillna({"catalog_name": "random graph"}).iloc[[0, 1, 2, 4, 5]]
table_1 = table_1.set_index("catalog_name").drop(columns="network")
tested = {"random graph": denser} | {name: real[name] for name in table_1.index if name in real}
ours = lesson.sweep(correlation, tested, case=list(table_1)).pivot(index="network", columns="case",
                                                                   values="value")
gaps = (ours - table_1)["exponential_1"].reindex(["fb_companies", "cond_mat"]).dropna()
assert (gaps.abs() < 0.03).all()
ours.map("{:.2f}".format) + table_1.loc[ours.index].map(" ({:.2f})".format)

# %% [markdown]
# That is the paper's Table I, with the printed correlations in brackets; each column is a delay (Weibull
# has shape 10) and a $\theta$. Simple contagion is reproduced. Complex contagion depends on the unstated
# number of sources, and on leaving out nodes reached in under half the runs; it comes close too.
#
# ### The order is right, but not the scale
#
# A correlation says nothing about the *slope*. Eq. 7 predicts $-1/k^*$. But it describes the extreme
# tip of the front, while most nodes are infected in the bulk, where cases grow like $e^{gt}$. The same
# algebra with $\tau = 0$ gives that **growth rate**: $\Lambda \tilde f(g) = 1$. So $-1/g$ is a rival slope.

# %%
logs, slopes = sl.speed.log_centrality(er), {}
for ax, (name, law) in zip(show.panels(2), {"exponential": EXPONENTIAL, "Weibull 10": weibull(10)}.items()):
    arrivals = simulate_arrivals(er, law, runs=RUNS, rng=seed)
    against(ax, logs, arrivals, title=f"{name}, ")
    slopes[name] = {"measured": np.polyfit(logs, arrivals.mean_arrival, 1)[0],
                    "-1/k*": -1 / spreading_delay(er, law).k_star,
                    "-1/g": -1 / sl.speed.growth_rate(er, law, check=False)}
    ends = np.array([logs.min(), logs.max()])
    for key, style in [("-1/k*", "C3-"), ("-1/g", "k--")]:
        ax.plot(ends, arrivals.mean_arrival.mean() + slopes[name][key] * (ends - logs.mean()), style,
                label=f"slope {key}")
    assert slopes[name]["measured"] < 3 * slopes[name]["-1/k*"]
ax.legend()
pd.DataFrame(slopes).T

# %% [markdown]
# **Eq. 7 understates the spread of arrival times** about five to nine times over here. The growth rate
# does much better, and is nearly exact for regular delays.
#
# ### Other centralities
#
# Would a more familiar measure do as well (Fig. 8)? *Closeness* is one over the mean distance to all
# other nodes, *betweenness* the share of shortest paths through a node, *PageRank* the time a random
# walker spends there, and *eigenvector centrality* the leading eigenvector of the adjacency matrix.

# %%
small = random_graph(lesson.pick(1000, 10_000))
graph, arrivals = small.to_networkx(), simulate_arrivals(small, EXPONENTIAL, rng=seed)
mean_distance = {v: sl.spindle.layer_of(small, v).mean() for v in small.labels}
measures = {"non-backtracking": sl.speed.centrality(small), "closeness": 1 / pd.Series(mean_distance),
            "eigenvector": sl.influence.eigenvector(small), "degree": sl.influence.degree(small),
            "PageRank": pd.Series(nx.pagerank(graph)),
            "betweenness": pd.Series(nx.betweenness_centrality(graph, k=300, seed=seed))}
scores = {name: against(ax, np.log(values[values > 0]).reindex(small.labels), arrivals, f"log {name}")
          for ax, (name, values) in zip(show.panels(6, columns=3, height=2.7), measures.items())}
assert scores["non-backtracking"] < min(scores["degree"], scores["PageRank"], scores["betweenness"])


# %% [markdown]
# Closeness does as well, but costs a search from every node. Eigenvector centrality looks usable too,
# until we add one hub of degree 50 (Fig. 9). Walks that bounce off the hub then swamp it.

# %%
def with_hub(base, degree, runs):
    spokes = np.random.default_rng(seed).choice(base.labels, degree, replace=False)
    hubbed = sl.Network.from_edges(base.edges() + [(-1, v) for v in spokes])
    arrivals = simulate_arrivals(hubbed, EXPONENTIAL, runs=runs, rng=seed)
    left, right = show.panels(2, sharey=True)
    return (against(left, np.log(sl.influence.eigenvector(hubbed)), arrivals, "log eigenvector"),
            against(right, sl.speed.log_centrality(hubbed), arrivals, "log non-backtracking"))


by_eigenvector, by_nonbacktracking = with_hub(er, 50, RUNS)
assert by_nonbacktracking < by_eigenvector


# %% [markdown]
# The stripes on the left are just the distances from the hub.
#
# ## A sudden transition
#
# Cases grow like $e^{gt}$, so they reach the size of the network at about $t = \log(N)/g$. The rise from
# few to most takes a few times $1/g$ whatever $N$ is. Measured against the wait, then, the rise
# becomes a step (Fig. 5). For exponential delays $g = \Lambda-1$; on a complete graph that is about
# $N$ (Fig. 10).

# %%
def infected_curve(kind, nodes, rng):
    graph = sl.generators.erdos_renyi(nodes, 4 if kind == "sparse" else nodes - 1, rng=rng)
    graph = graph.largest_component()
    unit = sl.speed.outbreak_time(graph, EXPONENTIAL, check=False)
    curve = simulate_arrivals(graph, EXPONENTIAL, runs=100, rng=rng, until=2.5 * unit).curve
    return curve.iloc[::4].assign(scaled=curve.index[::4] / unit)


sparse = lesson.sweep(infected_curve, kind=["sparse"], nodes=[10**e for e in range(2, lesson.pick(6, 7))])
dense = lesson.sweep(infected_curve, kind=["dense"], nodes=[10, 50, 250, 1250][: lesson.pick(3, 4)])
views = [(sparse, "time", "mean degree 4"), (sparse, "scaled", "mean degree 4"), (dense, "scaled", "complete")]
for ax, (curves, x, title) in zip(show.panels(3, ylabel="fraction infected"), views):
    for (nodes, rows), colour in zip(curves.groupby("nodes"), show.shades(curves["nodes"].nunique())):
        show.band(ax, rows[x], rows["infected"], rows["stderr"], color=colour, linestyle="-",
                  marker="", label=f"N = {nodes:,}")
    ax.set(xlabel="time" if x == "time" else "time / (log N / g)", title=title)
    ax.legend(loc="lower right")

# %% [markdown]
# On the left, each tenfold growth in $N$ shifts the curve by the same time. In scaled time the curves
# steepen, toward a step at 1; but only as fast as $\log N$ grows.
#
# ## With recovery
#
# Let a node stay infectious for a time $\Gamma$, so that longer delays never transmit. We cut $f$ off at
# $\Gamma$, and Eq. 6 holds as it is (Fig. 7).

# %%
left, middle, right = show.panels(3)
for period, colour in zip([0.75, 1.5, 5], show.shades(3)):
    delay = sl.speed.Delay(EXPONENTIAL, recovery=period)
    arrivals = simulate_arrivals(er, delay, runs=2 * RUNS, rng=seed)
    times = np.linspace(0, 6, 100)
    left.plot(times, [(arrivals.front[7] <= x).mean() for x in times], color=colour, label=f"Γ = {period}")
    if period == 1.5:
        against(right, logs, arrivals, title="Γ = 1.5, ")
left.set(xlabel="time", ylabel="chance of being 7 links out", xlim=(0, 6), ylim=(0, 1))
left.legend()
periods = np.linspace(0.45, 3, 40)
taus = [spreading_delay(er, sl.speed.Delay(EXPONENTIAL, recovery=p)).tau for p in periods]
show.theory(middle, periods, taus, "message_passing")
middle.set(xlabel="infectious period Γ", ylabel="spreading delay τ", ylim=(0, 0.25))
assert abs(taus[10] / er_tau - 1) < 0.01

# %% [markdown]
# A short illness changes *whether* the infection gets far, but hardly *how fast*: the front never used
# the slow edges. Only near the threshold, $\Lambda(1-e^{-\Gamma}) = 1$, does $\tau$ rise.
#
# ## Where it fails
#
# The theory counts $\Lambda^n$ routes to distance $n$. On a square grid most non-backtracking walks curl
# round and get nowhere, so the count is far too high. And every node of a torus has the same centrality,
# so Eq. 7 has nothing to say.

# %%
torus = sl.generators.lattice(101)
reach = simulate_arrivals(torus, EXPONENTIAL, runs=100, rng=seed).time_to_distance.iloc[:51]
ax = show.panels(xlabel="distance $n$", ylabel="mean first arrival $t_n$")
show.band(ax, reach.index, reach["mean"], reach["stderr"])
torus_tau = spreading_delay(torus, EXPONENTIAL).tau
show.theory(ax, reach.index, torus_tau * reach.index, "message_passing", label="slope τ")
ax.legend()
assert reach["mean"].diff().iloc[25:].mean() > 1.5 * torus_tau

# %% [markdown]
# The grid has a steady speed of its own, but a much lower one. [Lesson 5](05_dimension.ipynb) takes up
# such networks.
#
# ## Explore
#
# **At what shape does the front move twice as fast as clockwork delays would?** The mean delay is
# always 1. This graph has about 1000 nodes.

# %%
tiny = random_graph(1000)


def delay_and_front(shape=2.0):
    left, right = show.panels(2)
    left.plot(span, weibull(shape).pdf(span))
    left.set(xlabel="delay", ylabel="density", ylim=(0, 4))
    reach = simulate_arrivals(tiny, weibull(shape), runs=100, rng=seed).time_to_distance.iloc[:10]
    tau = spreading_delay(tiny, weibull(shape)).tau
    show.band(right, reach.index, reach["mean"], reach["stderr"])
    show.theory(right, reach.index, tau * reach.index, "message_passing", label=f"slope τ = {tau:.2f}")
    right.set(xlabel="distance $n$", ylabel="mean first arrival", ylim=(0, 9))
    right.legend(loc="upper left")


show.explore(delay_and_front, shape=(0.5, 10, 0.25))

# %% [markdown]
# **Does centrality still predict arrival when a node must hear it several times?** And how many sources
# does such a contagion need in order to reach most nodes?

# %%
busy = random_graph(500, 8)


def complex_contagion(theta=2, sources=25):
    arrivals = simulate_arrivals(busy, EXPONENTIAL, runs=60, rng=seed, theta=theta, n_sources=sources)
    left, right = show.panels(2)
    left.plot(arrivals.curve["infected"], color=show.COLOURS["infected"])
    left.set(xlabel="time", ylabel="fraction infected", ylim=(0, 1))
    against(right, sl.speed.log_centrality(busy), arrivals)


show.explore(complex_contagion, theta=(1, 4, 1), sources=(5, 100, 5))


# %% [markdown]
# **How large must a hub be to spoil eigenvector centrality?**

# %%
def hub(degree=30):
    with_hub(tiny, degree, 100)


show.explore(hub, degree=(2, 100, 2))

# %% [markdown]
# ## Exercises
#
# Each solution is folded in the cell below its question; click to open it.
#
# **1.** Every delay is exactly 2. Use Eq. 6 to find $\tau$ and $k^*$. Does the network matter?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# The transform is exp(-2k), so the bound is 2 - log(Λ)/k, which climbs to 2 as k grows, for any Λ.
clockwork = spreading_delay(er, 2.0)
assert (clockwork.tau, clockwork.k_star) == (2, np.inf)

# %% [markdown]
# **2.** Show that for exponential delays and large $\Lambda$, $\tau \approx 1/(e\Lambda)$. How good is that at
# $\Lambda = 30$?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# W(x) is about x for small x.
ratio = spreading_delay(30, EXPONENTIAL).tau * np.e * 30
assert 1 < ratio < 1.02
print(f"the true value is {ratio:.4f} times the approximation")

# %% [markdown]
# **3.** You have observed these delays, in days: 2, 3, 3, 4, 5, 5, 6, 8, 9, 14. On a network with
# $\Lambda = 4$, how long do cases take to double? Compare with assuming that all take the mean.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
observed = np.array([2, 3, 3, 4, 5, 5, 6, 8, 9, 14])
doubling = [np.log(2) / sl.speed.growth_rate(4, delay) for delay in (observed, observed.mean())]
assert doubling[0] < doubling[1]  # variety speeds things up
print(f"{doubling[0]:.2f} days, against {doubling[1]:.2f}")

# %% [markdown]
# **4.** You can put sentinels on 20 nodes of the random graph. How much earlier are the 20 most central
# infected than an average node?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
arrival = simulate_arrivals(er, EXPONENTIAL, runs=RUNS, rng=seed).mean_arrival
lead = arrival.mean() - arrival[sl.speed.centrality(er).nlargest(20).index].mean()
assert lead > 0.5
print(f"by {lead:.2f} mean delays")

# %% [markdown]
# ## Summary
#
# - The front needs a time $\tau$ for each link, set by $\Lambda$ and the delay's Laplace transform. It is a
#   limit that real networks are too small to reach.
# - On random graphs, arrival time falls in a straight line with log non-backtracking centrality, but
#   more steeply than Eq. 7 says. On a real network the line can bend.
# - Variety in the delays speeds up an epidemic, and recovery hardly slows it.
#
# We have asked who *gets* it first. Next: [who spreads it most?](04_influence.ipynb)
#
# ## References
#
# - S. Moore and T. Rogers. *Predicting the speed of epidemics spreading on networks*, with its
#   supplemental material.
# - The networks' credits and licences are in `sl.datasets.catalog()`.

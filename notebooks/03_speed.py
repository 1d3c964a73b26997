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
# # 3. How fast, and who gets it first?
#
# Now let time be continuous. Once a node is infected, each of its edges takes a random
# **delay** to pass the infection on. How quickly does the front of such an epidemic
# advance? And which nodes does it reach first? Those are the places to watch for an
# early warning.
#
# Moore and Rogers (2020) found that both answers come from the non-backtracking matrix
# of lesson 2: the speed from its eigenvalue, and the order from its eigenvector. We
# will see why the front moves much faster than a typical delay would suggest, derive
# its speed, and test where the theory holds.
#
# **You need** the non-backtracking matrix of [lesson 2](02_threshold.ipynb),
# probability densities, and a little calculus. **It runs** in about a minute.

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
from scipy import optimize, special, stats

import spreadlib as sl
from spreadlib import display as show
from spreadlib.lesson import Lesson
from spreadlib.speed import log_centrality, simulate_arrivals, weibull

own_delay = weibull(shape)
lesson = Lesson(
    network,
    seed,
    size,
    scheduler,
    store,
    default="fb_companies",
    otherwise="college_msg",
    stand_in=lambda: sl.generators.power_law(5000, 2.8, k_min=2, rng=0),
)
net = lesson.simple()
RUNS = lesson.pick(200, 1000)  # in a quick run, and if size is "paper"

# We draw simulation beside every theory, so the library need not check them too.
spreading_delay = partial(sl.speed.spreading_delay, check=False)
growth_rate = partial(sl.speed.growth_rate, check=False)


# %% [markdown]
# Here is the answer in one figure. Each dot is a node. Across is the logarithm of its
# *centrality*, a number that takes a moment to compute from that eigenvector. Up is how
# long an epidemic from a random source takes to reach it, on average over many
# simulations. On the whole, the more central a node, the sooner it is reached. (In the
# default network, the tail on the far right is one tight group in which the eigenvector
# is localised, as in lesson 2, so its scores are too high.) The summary above counts
# links from a node to itself as "loops"; they play no part.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw mean arrival time against a centrality.
def draw_arrivals(ax, logs, arrivals, name="log centrality", title=""):
    """Draw a dot for each node that is usually reached. Returns the correlation."""
    seen = (arrivals.reached > arrivals.reached.max() / 2) & np.isfinite(logs)
    x, y = logs[seen], arrivals.mean_arrival[seen]
    show.dots(ax, x, y, "nonbacktracking", label=None)
    correlation = x.corr(y) if y.std() > 0 else np.nan
    ax.set(xlabel=name, ylabel="mean arrival time")
    ax.set_title(f"{title}correlation {correlation:.2f}")
    return correlation


if sl.spectra.nonbacktracking_eigenvalue(net) > 1:
    own = simulate_arrivals(net, own_delay, runs=RUNS, rng=seed)
    draw_arrivals(show.panels(), log_centrality(net), own)
else:
    print("This network has at most one loop, so this lesson's theory does not apply.")

# %% [markdown]
# ## Seven nodes by hand
#
# ### Arrival times are shortest paths
#
# An edge's delay does not depend on *when* its clock starts. So we may draw all the
# delays in advance, one for each direction of each edge, and think of them as lengths.
# A node is infected by whichever chain of infections gets there first. Its **arrival
# time** is therefore the length of the *shortest path* from the source, which
# Dijkstra's algorithm finds. That is the whole simulation.
#
# We begin with **exponential** delays of mean 1, whose density is $f(x) = e^{-x}$.

# %%
pairs = "ab ac bd be cf cg de ef fg".split()
seven = sl.Network.from_edges([tuple(pair) for pair in pairs])
EXPONENTIAL = stats.expon()


def with_delays(net, law, rng):
    """The network's arcs, each with a random delay as its length."""
    arcs = net.to_networkx().to_directed()
    delays = law.rvs(arcs.number_of_edges(), random_state=rng)
    nx.set_edge_attributes(arcs, dict(zip(arcs.edges, delays)), "delay")
    return arcs


def one_epidemic(arcs, source):
    """Each node's arrival time, and the route by which the infection came."""
    times, routes = nx.single_source_dijkstra(arcs, source, weight="delay")
    return pd.DataFrame({"arrival": times, "route": routes})


rng = np.random.default_rng(seed)
arcs = with_delays(seven, EXPONENTIAL, rng)
epidemic = one_epidemic(arcs, "a")
epidemic

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw that epidemic: the delays on the edges that carried it.
places = {"a": (0, 0), "b": (1, 1), "c": (1, -1)}
places |= {"d": (2, 1.5), "e": (2, 0.5), "f": (2, -0.5), "g": (2, -1.5)}
ax = show.panels(height=3)
show.draw_network(ax, seven, positions=[places[v] for v in seven.labels], ringed=["a"])
for route in epidemic["route"].iloc[1:]:
    tail, head = places[route[-2]], places[route[-1]]
    arrow = {"arrowstyle": "-|>", "color": show.COLOURS["infected"], "lw": 2}
    ax.annotate("", head, tail, arrowprops=arrow | {"shrinkA": 12, "shrinkB": 12})
    delay = arcs.edges[route[-2:]]["delay"]
    x, y = np.mean([tail, head], axis=0)
    ax.text(x, y, f"{delay:.3f}", ha="center", va="center", backgroundcolor="white")


# %% [markdown]
# The arrows are the edges that carried this epidemic, with their delays. Add those
# along a route, and you get the arrival time in the table.
#
# ### The front runs on luck
#
# The **front** is the outer edge of the epidemic. Let $t_n$ be the time of the first
# arrival at any node $n$ links from the source. What is the mean of $t_2$ here?
#
# The first of $m$ exponential delays takes $1/m$ on average. Those still running then
# start afresh, since an exponential has no memory. So we wait $1/2$ for `b` or `c`.
# Then three edges race, for $1/3$. With chance $2/3$ the winner leads two links out.
# Otherwise both `b` and `c` are infected, and four edges race. In all,
#
# $$
# \frac12 + \frac13 + \frac13\cdot\frac14 = \frac{11}{12}.
# $$
#
# Two links, in less than the mean delay of one! The front moves by the luckiest of many
# routes. The library's `simulate_arrivals` is a fast version of our two functions, and
# its `front` holds every run's $t_n$.

# %%
def first_two_links_out():
    """The time t₂ in one new epidemic on the seven nodes."""
    arrival = one_epidemic(with_delays(seven, EXPONENTIAL, rng), "a")["arrival"]
    return arrival[["d", "e", "f", "g"]].min()


ours = pd.Series([first_two_links_out() for _ in range(1000)])
fast = simulate_arrivals(seven, EXPONENTIAL, sources="a", runs=4000, rng=seed).front[2]
print(f"by hand      {11 / 12:.3f}")
print(f"our function {ours.mean():.3f} ± {ours.sem():.3f}")
print(f"the library  {fast.mean():.3f} ± {fast.sem():.3f}")
assert abs(ours.mean() - 11 / 12) < 4.5 * ours.sem()


# %% [markdown]
# ## What does the front do in a large network?
#
# Let us look before we derive. An **Erdős–Rényi** graph has its edges placed at random.
# Ours has about 10,000 nodes, of mean degree 3. We start 1000 or more epidemics from
# one node.

# %%
def random_graph(nodes, degree=3):
    """The largest connected part of an Erdős–Rényi graph."""
    return sl.generators.erdos_renyi(nodes, degree, rng=seed).largest_component()


def front_from(net, degree):
    """Each run's first arrival at each distance, from one node of this degree."""
    source = net.labels[net.degrees == degree][0]
    options = {"sources": source, "runs": 5 * RUNS, "rng": seed}
    return simulate_arrivals(net, EXPONENTIAL, **options).front


er = random_graph(10_000)
fronts = {degree: front_from(er, degree) for degree in (1, 3)}

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the distribution of the first arrival at several distances.
ax = show.panels(xlabel="time $t$", ylabel="chance that $t_n \\leq t$")
for n, colour in zip([2, 4, 6, 8], show.shades(4)):
    ax.ecdf(fronts[1][n], color=colour, label=f"n = {n}")
ax.set_xlim(0, 8)
ax.legend();

# %% [markdown]
# Each curve is the chance that the front is $n$ links out by time $t$. After the first
# few links the curves take on one shape, and each is just the last one moved to the
# right. This is a **travelling wave**. The shift for each extra link is the **spreading
# delay** $\tau$, and it is what we want to predict.
#
# ## An equation for the front
#
# Let $F^n_{i\to j}(t)$ be the chance that an infection, starting at $i$ and going first
# to $j$, gets $n$ links away within time $t$. It must cross to $j$, which takes a time
# $x$ with density $f(x)$. Then at least one of $j$'s *other* edges must manage $n-1$
# links in the time $t-x$ that is left. As in lesson 1's message passing, we take those
# edges as independent, which they are on a tree:
#
# $$
# F^n_{i\to j}(t) = \int_0^t f(x)\left[1-\prod_{l \text{ next to } j,\; l\ne i}
# \left(1-F^{n-1}_{j\to l}(t-x)\right)\right]dx. \tag{1}
# $$
#
# For $n = 1$ the bracket is just 1. On a grid of times the integral is a convolution,
# so we can solve this for our seven nodes.

# %%
STEP = 0.002
times = np.arange(0, 12, STEP)
delay_chances = np.diff(EXPONENTIAL.cdf(times + STEP / 2), prepend=0)
graph = seven.to_networkx()


def gets_out(i, j, n):
    """Equation (1): F for the arc from i to j, at each of the times."""
    if n == 1:
        bracket = np.ones(len(times))
    else:
        misses = [1 - gets_out(j, other, n - 1) for other in graph[j] if other != i]
        bracket = 1 - np.prod(misses, axis=0)
    return np.convolve(delay_chances, bracket)[: len(times)]


not_yet = (1 - gets_out("a", "b", 2)) * (1 - gets_out("a", "c", 2))
mean_time = not_yet.sum() * STEP  # a mean is the area above the distribution function
print(f"mean of t₂ by equation (1): {mean_time:.3f}")
assert abs(mean_time - 11 / 12) < 0.005
assert np.abs(1 - not_yet - stats.ecdf(fast).cdf.evaluate(times)).max() < 0.04


# %% [markdown]
# ## From the equation to a speed
#
# This is the hardest argument of the course, so we take it in four steps. One warning:
# until the end of this section, $k$ is not a degree, but the steepness of an
# exponential.
#
# ### Step 1: how lucky can one route be?
#
# A route of $n$ links takes the time $S = X_1 + \dots + X_n$, a sum of independent
# delays. We want the small chance that $S \le t$. Pick any $k > 0$. Then $S \le t$ is
# the same event as $e^{-kS} \ge e^{-kt}$.
#
# **Markov's inequality** says that a positive random number reaches a level with chance
# at most its mean divided by that level. Apply it to $e^{-kS}$. That is a product of
# $n$ independent factors, so its mean is the $n$-th power of the mean of one. We give
# that mean a name, the delay's **Laplace transform**:
#
# $$
# \tilde f(k) = \int_0^\infty e^{-kx} f(x)\,dx. \tag{2}
# $$
#
# For our exponential delays, $\tilde f(k) = 1/(1+k)$. So one route is done by time $t$
# with chance at most $e^{kt}\,\tilde f(k)^n$.
#
# ### Step 2: how many routes are there?
#
# A route never turns straight back. Lesson 2 showed that there are about $\Lambda^n$
# such walks of $n$ links, where $\Lambda$ is the largest eigenvalue of the
# non-backtracking matrix. The chance that *any* of several events happens is at most
# the sum of their chances. (This is the **union bound**, and it needs no independence.)
# So
#
# $$
# P(t_n \le t) \;\lesssim\; e^{kt}\left(\Lambda\,\tilde f(k)\right)^n. \tag{3}
# $$
#
# ### Step 3: the best bound
#
# Could the front keep up a pace of $s$ for each link? Put $t = ns$. The right side of
# equation (3) is then the $n$-th power of $e^{ks}\Lambda\tilde f(k)$. If that number is
# below 1, the chance vanishes as $n$ grows, and the pace is impossible. Taking
# logarithms, every $s$ below $-\log(\Lambda\tilde f(k))/k$ is ruled out.
#
# That holds for *every* $k$, so we use the one that rules out most. A theorem on
# branching random walks, which we take on trust, says that on a tree nothing else holds
# the front back. So this best bound is the truth:
#
# $$
# \tau = \max_{k>0}\; \frac{-\log\left(\Lambda \tilde f(k)\right)}{k}. \tag{4}
# $$
#
# Call the best steepness $k^*$. Let us draw this function for the seven nodes, and for
# the random graph.

# %%
def eigenpair(net):
    """Lesson 2's non-backtracking eigenvalue, and the centralities c."""
    A = net.to_scipy().toarray()
    identity, degrees = np.eye(len(A)), np.diag(A.sum(axis=1))
    matrix = np.block([[A, identity - degrees], [identity, np.zeros_like(A)]])
    values, vectors = np.linalg.eig(matrix)
    top = values.real.argmax()
    return values[top].real, pd.Series(np.abs(vectors[: len(A), top]), net.labels)


def pace_ruled_out(k, eigenvalue):
    """The function in equation (4), for exponential delays."""
    transform = 1 / (1 + k)
    return -np.log(eigenvalue * transform) / k


def top_of_curve(eigenvalue):
    """The spreading delay τ and the steepness k*, by trying many k."""
    k = np.geomspace(0.1, 1000, 200_000)
    paces = pace_ruled_out(k, eigenvalue)
    return paces.max(), k[paces.argmax()]


seven_value, centrality = eigenpair(seven)
tau, k_star = top_of_curve(seven_value)
assert np.isclose(tau, spreading_delay(seven, EXPONENTIAL).tau)
print(f"seven nodes: Λ = {seven_value:.3f}, τ = {tau:.3f}, k* = {k_star:.2f}")

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the function of equation (4), and mark its top.
er_value = sl.spectra.nonbacktracking_eigenvalue(er)
er_tau = top_of_curve(er_value)[0]
ax = show.panels(xlabel="steepness $k$", ylabel="time for each link", ylim=(0, 0.36))
steepness = np.linspace(0.3, 25, 400)
for name, value in {"seven nodes": seven_value, "random graph": er_value}.items():
    ax.plot(
        steepness, pace_ruled_out(steepness, value), label=f"{name}, Λ = {value:.2f}"
    )
    height, best = top_of_curve(value)
    ax.plot(best, height, "ko")
    ax.annotate(f"τ = {height:.2f}", (best, height + 0.015), ha="center")
ax.legend();

# %% [markdown]
# Over many links, the front cannot be quicker than any point of its curve, and $\tau$
# is the top. A small $k$ pays too much for the number of routes, and a large one gives
# too loose a bound on each. On the random graph, the front crosses a link in one
# seventh of the mean delay.
#
# For exponential delays we can find the top exactly. The function is
# $\log((1+k)/\Lambda)/k$. Setting its derivative to zero gives
# $1/(1+k) = \log((1+k)/\Lambda)/k$, and the right side of that is $\tau$. So
# $k^* = 1/\tau - 1$. Putting this back in gives $1-\tau = -\log(\Lambda\tau)$, or
# $-\tau e^{-\tau} = -1/(e\Lambda)$. **Lambert's function** $W(x)$ is defined as the
# solution of $We^W = x$ that lies above $-1$, so
#
# $$
# \tau = -W\!\left(-\frac{1}{e\Lambda}\right). \tag{5}
# $$

# %%
by_lambert = -special.lambertw(-1 / (np.e * seven_value)).real
assert np.isclose(by_lambert, tau)
print(f"seven nodes, by equation (5): τ = {by_lambert:.3f}")

# %% [markdown]
# ### Step 4: who is first?
#
# So far we counted all routes together. To tell nodes apart, go back to equation (1).
# The front is pulled along by its earliest arrivals, where every $F$ is small. There
# the bracket is nearly the sum of the $F$'s, and the equation is linear.
#
# Equation (3) suggests that this early tail is an exponential, so try a travelling wave
# of that shape: $F^n_{i\to j}(t) = v_{i\to j}\,e^{k(t-n\tau)}$. Far from the source $t$
# is large, and we may run the integral to infinity. It then only multiplies the tail by
# $\tilde f(k)$. Cancelling the common factors leaves
#
# $$
# e^{-k\tau}\,v_{i\to j} = \tilde f(k) \sum_{l \text{ next to } j,\; l\ne i} v_{j\to l}. \tag{6}
# $$
#
# The sum is lesson 2's non-backtracking matrix acting on $v$, with every arc reversed,
# which leaves its eigenvalues as they are. Chances are positive, so by Perron–Frobenius
# $v$ is its leading eigenvector, and $e^{-k\tau} = \Lambda\tilde f(k)$. Solved for
# $\tau$, that is the function in equation (4). Step 3 showed that the front takes its
# top, so $k = k^*$. What is new is that we also have $v$.
#
# An epidemic from node $i$ can leave by any of its edges, so its tail is
# $c_i\,e^{k^*(t-n\tau)}$, where $c_i = \sum_j v_{i\to j}$. This $c_i$ is the node's
# **non-backtracking centrality**. Lesson 2 counted the walks that end at a node, and
# here we count those that start there. Every walk can be reversed, so the two are the
# same $c$.
#
# Now $c_i\,e^{k^* t} = e^{k^*(t + \log(c_i)/k^*)}$. Multiplying an exponential by $c_i$
# is the same as moving it earlier by $\log(c_i)/k^*$. So epidemics *from* a central
# node run ahead. And a route takes equally long in either direction, on average, so
# epidemics reach that node early too. Node $j$ should lag node $i$ by
#
# $$
# \Delta_{ij} = \frac{1}{k^*}\log\frac{c_i}{c_j}. \tag{7}
# $$

# %%
lags = np.log(centrality.max() / centrality) / k_star
assert np.allclose(
    lags, sl.speed.arrival_offsets(seven, EXPONENTIAL, check=False), atol=1e-3
)
arrival = simulate_arrivals(seven, EXPONENTIAL, runs=8000, rng=seed).mean_arrival
order = {
    "centrality": centrality,
    "predicted lag": lags,
    "simulated lag": arrival - arrival.min(),
}
pd.DataFrame(order).T.round(2)


# %% [markdown]
# Even on seven nodes the theory gets the order: `e` and `f`, then `b` and `c`, then the
# rest. It misses that `a` comes before `d` and `g`. Its lags are also too small, and we
# will see why. Now to larger networks.
#
# ## Does the front reach the speed τ?
#
# We draw the mean of $t_n$ against $n$ on random graphs of growing size. If the theory
# is right, it should have slope $\tau$. As in lesson 1, `lesson.sweep` runs a function
# over a grid and supplies its `rng`, and `lesson.pick` chooses between a quick and a
# full grid.

# %%
def by_size(nodes, rng):
    """The mean first arrival at each distance, and two estimates of its least slope."""
    arrivals = simulate_arrivals(random_graph(nodes), EXPONENTIAL, runs=100, rng=rng)
    table = arrivals.time_to_distance.query("runs >= 50").copy()
    table["least slope"] = arrivals.observed_delay("min_of_means").value
    table["mean of minima"] = arrivals.observed_delay("mean_of_mins").value
    return table


sizes = lesson.sweep(
    by_size, nodes=[10**power for power in range(3, lesson.pick(6, 8))]
)

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the first arrival against distance.
ax = show.panels(height=3.6, xlabel="distance $n$", ylabel="mean first arrival $t_n$")
groups = sizes.groupby("nodes")
for (nodes, rows), colour in zip(groups, show.shades(len(groups))):
    label = f"N = {nodes:,}:\nleast slope {rows['least slope'].iloc[0]:.2f}"
    show.band(
        ax, rows["distance"], rows["mean"], rows["stderr"], color=colour, label=label
    )
distances = np.array([0, 20])
label = f"slope τ = {er_tau:.2f}"
show.theory(ax, distances, er_tau * distances, "message_passing", label=label)
ax.set(ylim=(0, 6), xticks=range(0, 21, 4))
assert (sizes["least slope"] > 0.9 * er_tau).all()
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5));

# %% [markdown]
# Each curve has three parts. The first links are slow, since there are few routes yet
# to be lucky among. The middle is the travelling wave. Then the curve shoots up and out
# of the frame: the network has run out, and its last few far nodes hang on single
# edges. Only the slope of the dashed line is predicted, not its height.
#
# We take the curve's **least slope** as the observed delay. As $N$ grows, the middle
# stretch lengthens and that slope falls toward $\tau$, but slowly. In the full run it
# is about 0.17 with a million nodes and 0.15 with ten million, against $\tau = 0.142$.
# So $\tau$ is a speed limit, which only a huge network comes near. The slow start shows
# up too in the average time for each link, $t_n/n$:

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the time for each link, from two sources and at two distances.
axes = show.panels(
    2, xlabel="time for each link, $t_n / n$", ylabel="density", sharey=True
)
for ax, n in zip(axes, [2, 8]):
    for (degree, front), colour in zip(fronts.items(), ["C1", "C2"]):
        pace, label = front[n] / n, f"source of degree {degree}"
        ax.hist(
            pace,
            np.linspace(0, 2, 31),
            density=True,
            alpha=0.5,
            color=colour,
            label=label,
        )
        ax.axvline(pace.mean(), color=colour, linewidth=2)
    show.mark(ax, er_tau, "message_passing", label="τ")
    ax.set_title(f"n = {n}")
show.legend_above(axes[0])


# %% [markdown]
# The solid lines are the means. Two links out, the source matters a great deal. Eight
# links out, both distributions have narrowed, and both means have moved toward $\tau$,
# though they are still well above it. Some bars lie to the left of $\tau$: over a few
# links, a lucky run can beat it.
#
# ## Does the shape of the delay matter?
#
# A **Weibull** delay of shape $\kappa$ outlasts a time $x$ with chance
# $e^{-(x/x_0)^\kappa}$. We choose the scale $x_0$ to make its mean 1. The shape then
# runs from erratic ($\kappa < 1$) through exponential ($\kappa = 1$) to nearly
# clockwork (large $\kappa$). The library's `spreading_delay` solves equation (4) for
# any law.

# %%
def delays(net, rng, shape=1, runs=RUNS):
    """The predicted delay, and two ways of observing it."""
    theory = spreading_delay(net, weibull(shape))
    arrivals = simulate_arrivals(net, weibull(shape), runs=runs, rng=rng)
    observed = arrivals.observed_delay("min_of_means")
    return {
        "Λ": theory.eigenvalue,
        "τ": theory.tau,
        "least slope": observed.value,
        "its error": observed.stderr,
        "mean of minima": arrivals.observed_delay("mean_of_mins").value,
    }


SHAPES = np.geomspace(0.5, 32, lesson.pick(7, 19))
shapes = lesson.sweep(delays, [er], shape=SHAPES, runs=[100])

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw some Weibull laws, and the spreading delay against their shape.
left, right = show.panels(2)
span = np.linspace(0.01, 2.5, 300)
for kappa, colour in zip([0.5, 1, 3, 10], show.shades(4)):
    left.plot(span, weibull(kappa).pdf(span), color=colour, label=f"shape {kappa}")
left.set(xlabel="delay", ylabel="density", ylim=(0, 4))
left.legend()
show.band(right, shapes["shape"], shapes["least slope"], shapes["its error"])
show.theory(
    right, shapes["shape"], shapes["τ"], "message_passing", label="equation (4)"
)
right.set(xlabel="Weibull shape", ylabel="spreading delay")
show.log_axes(right, "x")
assert shapes["τ"].is_monotonic_increasing and shapes["τ"].max() < 1
right.legend();

# %% [markdown]
# The mean delay is 1 throughout, yet the speed changes enormously. Erratic delays
# spread faster, because the front uses only the lucky edges. Clockwork delays have no
# luck to offer, and $\tau$ rises toward the mean delay.
#
# ## How fast is it on real networks?
#
# Here are some real social networks, if they are at hand, and three rings in which each
# node has 30 neighbours and some edges are rewired at random.

# %%
printed = sl.published.table("speed_table_s1").dropna().set_index("catalog_name")
real = lesson.load(printed.index[printed["nodes"] < lesson.pick(25_000, np.inf)])
ring = sl.generators.lattice(lesson.pick(3000, 10_000), 1, 30)
rings = {}
for share in (0.1, 0.5, 1):
    rings[f"ring, {share:.0%} rewired"] = sl.generators.small_world(
        ring, share, rng=seed
    )

social = real or lesson.load([], otherwise=["college_msg"])
observed = lesson.sweep(delays, social | rings).set_index("network")
observed["times τ"] = observed["least slope"] / observed["τ"]
observed.drop(columns="mean of minima")

# %% [markdown]
# All are slower than $\tau$, the rings by a factor of about two, and real networks by
# more. With $\Lambda$ of 30 or so, a network of this size is used up within a few
# links, and the wave never gets going. Use $\tau$ as a floor, and not as a forecast.
# Unless told `check=False`, the library warns you of such a gap.
#
# ## Who gets it first?
#
# Equation (7) says that mean arrival time is a straight line in $\log c$. We test that
# on a random graph of mean degree 6, with nearly clockwork delays (Weibull shape 10).
#
# We also try **complex contagion**, in which a node is infected only once $\theta$ of
# its neighbours have transmitted to it, as with a rumour that must be heard twice.
# (This $\theta$ is a count, and not lesson 1's message.) That needs many sources: we
# take 5% of the nodes for $\theta = 2$, and 15% for $\theta = 3$.
#
# Why should $c$ matter then? Our linearising fails, since an early arrival now needs
# $\theta$ lucky neighbours and not one. But consider a node that is close to its quota.
# Hurry any one of its neighbours a little, and we hurry the node. If we guess that this
# effect is equally strong on every edge, then the time gained along an arc is some
# constant times the sum of the times gained along the arcs that feed it. That again
# makes the gains an eigenvector of the non-backtracking matrix. The constant changes
# the time scale, but not the eigenvector. It is a guess, so let us see.

# %%
SHARE_OF_SOURCES = {2: 0.05, 3: 0.15}


def contagion(net, theta, delay, rng, runs=RUNS):
    """Simulated arrivals when a node needs theta transmissions."""
    if theta == 1:
        return simulate_arrivals(net, delay, runs=runs, rng=rng)
    count = round(SHARE_OF_SOURCES[theta] * net.n_nodes)
    options = {"theta": theta, "n_sources": count, "runs": runs // 3}
    return simulate_arrivals(net, delay, rng=rng, **options)


denser = random_graph(lesson.pick(3000, 10_000), 6)
for ax, theta in zip(show.panels(3), [1, 2, 3]):
    arrivals = contagion(denser, theta, weibull(10), seed)
    draw_arrivals(ax, log_centrality(denser), arrivals, title=f"θ = {theta}, ")


# %% [markdown]
# All three clouds lie along a straight line. They widen as $\theta$ grows, but
# centrality still tells us most of the order. On real networks the correlation is
# weaker, as the closing section's table shows, and the line can bend where the
# eigenvector is localised.
#
# ### The order is right, but is the scale?
#
# A correlation says nothing about the *slope*. Equation (7) predicts $-1/k^*$. But it
# describes the very tip of the front, a handful of lucky nodes. A typical node is
# infected later, in the bulk of the epidemic.
#
# So let us describe the bulk. Suppose that infections happen at a rate $b(t)$. One that
# happened a time $x$ ago has $\Lambda$ edges onward, each of which transmits now with
# density $f(x)$. Adding up over the past,
#
# $$
# b(t) = \Lambda \int_0^\infty f(x)\,b(t-x)\,dx.
# $$
#
# Try $b(t) = e^{gt}$. The integral becomes $e^{gt}\tilde f(g)$, so the **growth rate**
# $g$ solves
#
# $$
# \Lambda\,\tilde f(g) = 1. \tag{8}
# $$
#
# For exponential delays, $g = \Lambda - 1$. Write the same sum for each arc, and you
# get equation (6) with $g$ for $k$ and $\tau = 0$. It has the same eigenvector. So
# while the epidemic grows, node $i$ takes a share of it in proportion to $c_i$, and its
# chance of being infected grows like $c_i e^{gt}$. By the argument of step 4, that
# moves it earlier by $\log(c_i)/g$. So $-1/g$ is a rival slope.

# %%
def solve_growth(eigenvalue, transform):
    """Equation (8): the g at which the eigenvalue times the transform is 1."""
    return optimize.brentq(lambda g: eigenvalue * transform(g) - 1, 0, 1000)


g = solve_growth(seven_value, lambda k: 1 / (1 + k))
assert np.isclose(g, growth_rate(seven, EXPONENTIAL))
print(f"seven nodes: g = {g:.3f}, while k* = {k_star:.3f}")

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw both slopes through the middle of the simulated cloud.
logs, slopes = log_centrality(er), {}
laws = {"exponential": EXPONENTIAL, "Weibull shape 10": weibull(10)}
ends = np.array([logs.min(), logs.max()])
for ax, (name, law) in zip(show.panels(2), laws.items()):
    arrivals = simulate_arrivals(er, law, runs=RUNS, rng=seed)
    draw_arrivals(ax, logs, arrivals, title=f"{name}, ")
    slope = {"measured": np.polyfit(logs, arrivals.mean_arrival, 1)[0]}
    slope["−1/k*"] = -1 / spreading_delay(er, law).k_star
    slope["−1/g"] = -1 / growth_rate(er, law)
    for key, style in {"−1/k*": "C3-", "−1/g": "k--"}.items():
        line = arrivals.mean_arrival.mean() + slope[key] * (ends - logs.mean())
        ax.plot(ends, line, style, label=f"slope {key}")
    assert slope["measured"] < 3 * slope["−1/k*"]
    slopes[name] = slope
ax.legend()
pd.DataFrame(slopes).T.round(2)

# %% [markdown]
# Equation (7) understates the spread of arrival times, here by about five to nine
# times. The growth rate does much better, and is nearly exact for the clockwork-like
# delays.
#
# ### Would another centrality do as well?
#
# A **centrality** is any score for how well placed a node is. Besides degree, these are
# the best known:
#
# - **closeness:** one over the mean distance to all other nodes;
# - **betweenness:** the share of shortest paths that pass through the node;
# - **PageRank:** the share of its time that a random walker spends there;
# - **eigenvector centrality:** the leading eigenvector of the adjacency matrix.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw mean arrival against six centralities.
small = random_graph(lesson.pick(1000, 10_000))
small_graph = small.to_networkx()
arrivals = simulate_arrivals(small, EXPONENTIAL, rng=seed)
mean_distance = {v: sl.spindle.layer_of(small, v).mean() for v in small.labels}
measures = {
    "non-backtracking": sl.speed.centrality(small),
    "closeness": 1 / pd.Series(mean_distance),
    "eigenvector": sl.influence.eigenvector(small),
    "degree": sl.influence.degree(small),
    "PageRank": pd.Series(nx.pagerank(small_graph)),
    "betweenness": pd.Series(nx.betweenness_centrality(small_graph, k=300, seed=seed)),
}
scores = {}
for ax, (name, values) in zip(show.panels(6, columns=3, height=2.7), measures.items()):
    positive = values[values > 0].reindex(small.labels)
    scores[name] = draw_arrivals(ax, np.log(positive), arrivals, f"log {name}")
assert scores["non-backtracking"] < min(
    scores["degree"], scores["PageRank"], scores["betweenness"]
)


# %% [markdown]
# The bottom three are clearly worse. (Nodes of betweenness 0 have no logarithm, and are
# missing from that panel.) Closeness does about as well as ours, but costs a search
# from every node. Eigenvector centrality looks usable too, until we add one hub of
# degree 50 to the large random graph.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw both eigenvector centralities on a random graph with one hub added.
def draw_with_hub(base, degree, runs):
    """Add a hub, and draw arrivals against both centralities."""
    spokes = np.random.default_rng(seed).choice(base.labels, degree, replace=False)
    hubbed = sl.Network.from_edges(base.edges() + [(-1, node) for node in spokes])
    arrivals = simulate_arrivals(hubbed, EXPONENTIAL, runs=runs, rng=seed)
    left, right = show.panels(2, sharey=True)
    plain_logs = np.log(sl.influence.eigenvector(hubbed))
    plain = draw_arrivals(left, plain_logs, arrivals, "log eigenvector")
    ours = draw_arrivals(
        right, log_centrality(hubbed), arrivals, "log non-backtracking"
    )
    return plain, ours


by_eigenvector, by_nonbacktracking = draw_with_hub(er, 50, RUNS)
assert by_nonbacktracking < by_eigenvector


# %% [markdown]
# Walks that bounce off the hub swamp the ordinary eigenvector: the stripes on the left
# are just the distances from it. Non-backtracking walks cannot bounce.
#
# ## When does the bulk arrive?
#
# Cases grow like $e^{gt}$, so they reach the size of the network at about
#
# $$
# t = \log(N)/g. \tag{9}
# $$
#
# The rise from few to most takes a few times $1/g$, whatever $N$ is. Measured against
# the wait, then, it should become ever more sudden. We try sparse random graphs, and
# **complete** ones, in which every pair is linked.

# %%
def infected_curve(kind, nodes, rng):
    """The mean fraction infected, against time and against time over equation (9)."""
    degree = 4 if kind == "sparse" else nodes - 1
    graph = sl.generators.erdos_renyi(nodes, degree, rng=rng).largest_component()
    wait = np.log(graph.n_nodes) / growth_rate(graph, EXPONENTIAL)
    arrivals = simulate_arrivals(
        graph, EXPONENTIAL, runs=100, rng=rng, until=2.5 * wait
    )
    curve = arrivals.curve.iloc[::4]
    return curve.assign(scaled=curve.index / wait)


sparse = lesson.sweep(
    infected_curve,
    kind=["sparse"],
    nodes=[10**power for power in range(2, lesson.pick(6, 7))],
)
dense = lesson.sweep(
    infected_curve,
    kind=["dense"],
    nodes=lesson.pick([10, 50, 250], [10, 50, 250, 1250]),
)


# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the curves in plain and in scaled time.
def draw_by_size(ax, curves, x, xlabel, title):
    """Draw one curve for each size of network."""
    groups = curves.groupby("nodes")
    for (nodes, rows), colour in zip(groups, show.shades(len(groups))):
        style = {
            "color": colour,
            "linestyle": "-",
            "marker": "",
            "label": f"N = {nodes:,}",
        }
        show.band(ax, rows[x], rows["infected"], rows["stderr"], **style)
    ax.set(xlabel=xlabel, ylabel="fraction infected", title=title)
    ax.legend(loc="lower right")


left, middle, right = show.panels(3)
draw_by_size(left, sparse, "time", "time", "mean degree 4")
draw_by_size(middle, sparse, "scaled", "time / (log N / g)", "mean degree 4")
draw_by_size(right, dense, "scaled", "time / (log N / g)", "complete")

# %% [markdown]
# On the left, each tenfold growth in $N$ shifts the curve by the same time. In scaled
# time the curves steepen toward a step at 1, but only as fast as $\log N$ grows.
#
# ## What does recovery change?
#
# Let a node stay infectious for a time $\Gamma$, so that longer delays never transmit.
# That just cuts the integral in equation (2) off at $\Gamma$, and equation (4) holds as
# it is. In the library, this law is `sl.speed.Delay(law, recovery=Γ)`.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw how far, how fast and in what order it spreads, with recovery.
left, middle, right = show.panels(3)
clock = np.linspace(0, 6, 100)
for period, colour in zip([0.75, 1.5, 5], show.shades(3)):
    law = sl.speed.Delay(EXPONENTIAL, recovery=period)
    arrivals = simulate_arrivals(er, law, runs=2 * RUNS, rng=seed)
    far_out = [(arrivals.front[7] <= t).mean() for t in clock]
    left.plot(clock, far_out, color=colour, label=f"Γ = {period}")
    if period == 1.5:
        draw_arrivals(right, logs, arrivals, title="Γ = 1.5, ")
left.set(xlabel="time", ylabel="chance of being 7 links out", ylim=(0, 1))
left.legend()
periods = np.linspace(0.45, 3, 40)
taus = [
    spreading_delay(er, sl.speed.Delay(EXPONENTIAL, recovery=p)).tau for p in periods
]
assert abs(taus[10] / er_tau - 1) < 0.01
show.theory(middle, periods, taus, "message_passing")
middle.axvline(-np.log(1 - 1 / er_value), color="0.7")
middle.set(xlabel="infectious period Γ", ylabel="spreading delay τ", ylim=(0, 0.25));

# %% [markdown]
# A short illness changes *whether* the infection gets far (left), but hardly how fast
# the *front* moves (middle): it never used the slow edges. An edge now transmits with
# chance $1-e^{-\Gamma}$, lesson 2's transmissibility. Only near the threshold, where
# $\Lambda$ times that is 1 (the grey line), does $\tau$ rise. The bulk is another
# matter, since its growth rate $g$ falls to 0 there. The order of arrival is as before
# (right).
#
# ## Where it fails
#
# Step 2 counted $\Lambda^n$ walks of $n$ links, and we assumed that they end $n$ links
# away. On a square grid most walks curl round and get nowhere, so that count is far too
# high. We use a **torus**: a grid whose opposite sides are joined, so that it has no
# border.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the front on a torus.
torus = sl.generators.lattice(101)
reach = simulate_arrivals(torus, EXPONENTIAL, runs=100, rng=seed).time_to_distance[:51]
torus_tau = spreading_delay(torus, EXPONENTIAL).tau
assert reach["mean"].diff().iloc[25:].mean() > 1.5 * torus_tau
ax = show.panels(xlabel="distance $n$", ylabel="mean first arrival $t_n$")
show.band(ax, reach.index, reach["mean"], reach["stderr"])
show.theory(
    ax, reach.index, torus_tau * reach.index, "message_passing", label="slope τ"
)
ax.legend();

# %% [markdown]
# The grid has a steady speed of its own, but only about half the predicted one, and a
# larger grid would not help. Every node of a torus also has the same centrality, so
# equation (7) has nothing to say. [Lesson 5](05_dimension.ipynb) takes up such
# networks.
#
# ## Explore
#
# In JupyterLab these figures have sliders. **At what shape is $\tau$ half of what
# clockwork delays would give?** The mean delay is always 1. This random graph has about
# 1000 nodes.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: the shape of the delay.
tiny = random_graph(1000)


def delay_and_front(shape=2.0):
    """Draw one Weibull law, and the front that it gives."""
    law = weibull(shape)
    left, right = show.panels(2)
    left.plot(span, law.pdf(span))
    left.set(xlabel="delay", ylabel="density", ylim=(0, 4))
    reach = simulate_arrivals(tiny, law, runs=100, rng=seed).time_to_distance[:10]
    tau = spreading_delay(tiny, law).tau
    show.band(right, reach.index, reach["mean"], reach["stderr"])
    label = f"slope τ = {tau:.2f}"
    show.theory(right, reach.index, tau * reach.index, "message_passing", label=label)
    right.set(xlabel="distance $n$", ylabel="mean first arrival", ylim=(0, 9))
    right.legend(loc="upper left")


show.explore(delay_and_front, shape=(0.5, 10, 0.25))

# %% [markdown]
# <details><summary>Answer</summary>
#
# Clockwork delays give $\tau = 1$, and $\tau$ is one half at a shape of about 3. That
# law looks like an ordinary bell, so even modest variety doubles the speed. The dots
# rise more steeply than the line, and follow it most closely at large shapes, where the
# front needs no time to gather luck.
#
# </details>

# %% [markdown]
# **Does centrality still predict arrival when a node must hear it several times?** And
# how many sources does such a contagion need? This random graph has 500 nodes, of mean
# degree 8.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: complex contagion.
busy = random_graph(500, 8)


def complex_contagion(theta=2, sources=25):
    """Draw the mean curve, and arrivals against centrality."""
    options = {"theta": theta, "n_sources": sources, "runs": 60}
    arrivals = simulate_arrivals(busy, EXPONENTIAL, rng=seed, **options)
    curve = arrivals.curve
    left, right = show.panels(2)
    show.band(
        left,
        curve.index,
        curve["infected"],
        curve["stderr"],
        "infected",
        linestyle="-",
        marker="",
    )
    left.set(xlabel="time", ylabel="fraction infected", ylim=(0, 1))
    draw_arrivals(right, log_centrality(busy), arrivals)


show.explore(complex_contagion, theta=(1, 4, 1), sources=(5, 100, 5))


# %% [markdown]
# <details><summary>Answer</summary>
#
# Yes, provided that it spreads. It takes about 10 sources for $\theta = 2$, about 40
# for $\theta = 3$, and about 80 for $\theta = 4$. With fewer, the curve stays flat,
# almost nobody but the sources is reached, and the dots on the right mean nothing.
#
# </details>

# %% [markdown]
# **How large must a hub be to spoil eigenvector centrality?** This is the graph of
# about 1000 nodes again.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: the degree of one added hub.
def hub(degree=30):
    """Draw both centralities with a hub of this degree."""
    draw_with_hub(tiny, degree, 100)


show.explore(hub, degree=(2, 100, 2))

# %% [markdown]
# <details><summary>Answer</summary>
#
# The correlation starts to suffer at a degree of about 15, and stripes are plain by 25.
# A hub of degree $d$ has an eigenvalue of about $\sqrt{d}$ all by itself, from walks
# that bounce. It captures the eigenvector once that rivals the rest of the network's,
# which is a little over 4.
#
# </details>

# %% [markdown]
# ## Exercises
#
# **1.** Every delay is exactly 2. Use equation (4) to find $\tau$ and $k^*$. Does the
# network matter? Check with `spreading_delay(er, 2.0)`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The transform is $e^{-2k}$, so the function in equation (4) is $2 - \log(\Lambda)/k$.
# It climbs toward 2 as $k$ grows, for any $\Lambda$. So $\tau = 2$ and $k^*$ is
# infinite: with no luck to be had, many routes are no quicker than one.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
clockwork = spreading_delay(er, 2.0)
assert (clockwork.tau, clockwork.k_star) == (2, np.inf)
clockwork

# %% [markdown]
# **2.** Show that for exponential delays and large $\Lambda$,
# $\tau \approx 1/(e\Lambda)$. How good is that at $\Lambda = 3$ and at 30?
# (`spreading_delay` also takes a bare eigenvalue in place of a network.)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# For small $x$, $We^W = x$ gives $W \approx x$, and equation (5) becomes
# $\tau \approx 1/(e\Lambda)$. The true value is 15% higher at $\Lambda = 3$, and only
# 1% higher at 30.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
for value in (3, 30):
    ratio = spreading_delay(value, EXPONENTIAL).tau * np.e * value
    print(f"Λ = {value}: τ is {ratio:.3f} times the approximation")
assert 1 < ratio < 1.02

# %% [markdown]
# **3.** You have observed these delays, in days: 2, 3, 3, 4, 5, 5, 6, 8, 9, 14. Write
# their Laplace transform as a function, and pass it to `solve_growth` with
# $\Lambda = 4$. How long do cases take to double? Compare that with assuming that every
# delay equals the mean.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The transform of observed delays is the mean of $e^{-kx}$ over them, and cases double
# in $\log(2)/g$. The short delays count for more than the long ones, so assuming the
# mean makes the epidemic look slower than it is.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
days = np.array([2, 3, 3, 4, 5, 5, 6, 8, 9, 14])
varied = solve_growth(4, lambda k: np.exp(-k * days).mean())
uniform = solve_growth(4, lambda k: np.exp(-k * days.mean()))
assert np.isclose(varied, growth_rate(4, days)) and varied > uniform
print(
    f"doubling takes {np.log(2) / varied:.2f} days, against {np.log(2) / uniform:.2f}"
)


# %% [markdown]
# **4.** Add recovery to our simulation. Write a function that takes the result of
# `with_delays`, gives each node an exponential infectious period of mean 1, and removes
# the arcs that would transmit too late. How many of the seven nodes does an epidemic
# from `a` then infect, on average?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Draw one period for each *node*, not for each arc: all the arcs that leave a node
# share its recovery. Nodes that no path reaches are simply missing from the result of
# `one_epidemic`. The library agrees that the mean is about half of the nodes.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def with_recovery(arcs, law, rng):
    """Only those arcs that transmit before their tail has recovered."""
    period = dict(zip(arcs, law.rvs(len(arcs), random_state=rng)))
    delays = nx.get_edge_attributes(arcs, "delay")
    late = [arc for arc, delay in delays.items() if delay > period[arc[0]]]
    kept = arcs.copy()
    kept.remove_edges_from(late)
    return kept


counts = []
for _ in range(1000):
    arcs = with_recovery(with_delays(seven, EXPONENTIAL, rng), EXPONENTIAL, rng)
    counts.append(len(one_epidemic(arcs, "a")))
law = sl.speed.Delay(EXPONENTIAL, recovery=EXPONENTIAL)
library = simulate_arrivals(seven, law, sources="a", runs=5000, rng=seed).reached.sum()
assert abs(np.mean(counts) - library) < 5 * stats.sem(counts)
print(f"ours {np.mean(counts):.2f} ± {stats.sem(counts):.2f}; library {library:.2f}")

# %% [markdown]
# **5.** You can watch 20 nodes of the random graph `er`, as sentinels. How much earlier
# than an average node are the 20 most central infected? Use `sl.speed.centrality` and
# `simulate_arrivals`. By what factor would an epidemic grow in that time, while its
# growth is still exponential?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# They are infected about one mean delay early. With $g \approx 2$, an epidemic in its
# early phase grows about eightfold in that time. But the sentinels' own mean arrival is
# not that early. By then over a fifth of this network is infected, and the growth that
# follows is only between two- and threefold.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
arrival = simulate_arrivals(er, EXPONENTIAL, runs=RUNS, rng=seed).mean_arrival
sentinels = sl.speed.centrality(er).nlargest(20).index
lead = arrival.mean() - arrival[sentinels].mean()
assert lead > 0.5
growth = np.exp(growth_rate(er, EXPONENTIAL) * lead)
print(f"a lead of {lead:.2f}, in which cases multiply by {growth:.0f}")

# %% [markdown]
# ## Summary
#
# - Arrival times are shortest paths. Over many links, the front needs at least a time
#   $\tau$ for each, set by $\Lambda$ and the delay's Laplace transform. Real networks
#   are too small to reach that pace.
# - On random graphs, arrival time falls in a straight line with the logarithm of
#   non-backtracking centrality. Its slope is nearer to $-1/g$ than to $-1/k^*$.
# - Variety in the delays speeds up an epidemic. Recovery hardly slows the front, though
#   it lowers the growth rate.
#
# We have asked who *gets* it first. Next: [who spreads it most?](04_influence.ipynb)
#
# ## Beside the paper
#
# This section is for a reader who has the paper open.
#
# | Here | In Moore and Rogers |
# |---|---|
# | Equation (1) | Eq. 2, and Fig. 6 |
# | Equations (4) and (7) | Eqs. 6 and 7 |
# | The travelling wave; $t_n/n$ | Fig. 1 |
# | Real networks and rings | Fig. 2, and the last table |
# | The shape of the delay | Fig. 3 |
# | Who gets it first | Fig. 4, and Table I |
# | When the bulk arrives | Figs. 5 and 10 |
# | Recovery | Fig. 7 |
# | Other centralities; the hub | Figs. 8 and 9 |
# | Growing networks | Fig. 11 |
#
# ### Which estimator did it use?
#
# The paper observes $\tau$ from the gaps $t_{n+1}-t_n$, and that can mean two things.
# It states our least slope: average each gap over the runs, then take the least. The
# other is the **mean of minima**: take each run's least gap, then average. The least of
# several noisy gaps is lower than any of their means, so this is biased low. Here are
# both, with the printed values.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw both estimators and the printed observations against equation (4).
ax = show.panels(log="y", xlabel="percolation threshold 1/Λ", ylabel="spreading delay")
line = np.geomspace(0.8 / observed["Λ"].max(), 1.25 / observed["Λ"].min())
predicted = [spreading_delay(1 / x, EXPONENTIAL).tau for x in line]
show.theory(ax, line, predicted, "message_passing", label="equation (4)")
theirs = printed.iloc[:, 1:4].set_axis(["Λ", "τ", "observed"], axis=1)
audit = observed.join(theirs.add_prefix("printed "))
known = audit.loc[list(real)]
for column, style in {"least slope": "ko", "mean of minima": "k^"}.items():
    ax.plot(1 / audit["Λ"], audit[column], style, ms=7, fillstyle="none", label=column)
    ax.plot(1 / known["Λ"], known[column], style, ms=7)
ax.plot(1 / known["Λ"], known["printed observed"], "C1x", ms=8, label="printed")
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), title="filled: real networks")

assert ((known["Λ"] - known["printed Λ"]).abs() < 0.051).all()
assert ((known["τ"] - known["printed τ"]).abs() < 0.0001).all()
estimates = known[["least slope", "mean of minima"]]
off = np.log(estimates.div(known["printed observed"], axis=0)).abs()
assert (off["mean of minima"] < off["least slope"]).all()
known[["Λ", "printed Λ", "τ", "printed τ", *estimates, "printed observed"]]

# %% [markdown]
# On those real networks that are at hand, $\Lambda$ and $\tau$ match the printed
# values. But **the printed observations match the mean of minima**, and not the stated
# estimator, which is 3 to 9 times larger on the nine networks of the full run. If that
# is what was used, two biases cancel in the paper's Fig. 2: a small network lengthens
# the gaps, and taking each run's least gap shortens them. On growing random graphs the
# stated estimator closes in on $\tau$, while the mean of minima moves away:

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Tabulate both estimators by the size of the graph.
by_nodes = sizes.groupby("nodes")[["least slope", "mean of minima"]].first()
assert (by_nodes["mean of minima"] < er_tau).all()
by_nodes.assign(τ=er_tau).round(3)


# %% [markdown]
# ### Its correlations
#
# This is the paper's Table I, with the printed correlations in brackets. Each column is
# a law of delay (Weibull has shape 10) and a $\theta$.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Correlate arrival with log centrality for each of the paper's cases.
def correlation(net, case, rng):
    """The correlation for a case such as "weibull_2"."""
    law, theta = case.split("_")
    delay = weibull(1 if law == "exponential" else 10)
    arrivals = contagion(net, int(theta), delay, rng, lesson.pick(120, RUNS))
    return arrivals.mean_arrival[arrivals.reached > 0.5].corr(log_centrality(net))


table_1 = sl.published.table("speed_table_1")
table_1.loc[0, "catalog_name"] = "random graph"  # the first row has no data set
table_1 = table_1.dropna(subset="catalog_name").set_index("catalog_name")
table_1 = table_1.drop(columns="network")
tested = {"random graph": denser} | {n: real[n] for n in table_1.index if n in real}
found = lesson.sweep(correlation, tested, case=list(table_1))
found = found.pivot(index="network", columns="case", values="value")
gaps = (found - table_1)["exponential_1"].reindex(["fb_companies", "cond_mat"])
assert (gaps.dropna().abs() < 0.03).all()
table = show.beside(found, table_1, digits=2)
table.rename(columns=lambda case: case.replace("_", ", θ = "))

# %% [markdown]
# Simple contagion is reproduced. Complex contagion depends on the number of sources,
# which the paper does not state, and on our leaving out nodes reached in under half the
# runs. It comes close too.
#
# - The slope of its Eq. 7 is **not reproduced**, as we saw. Equation (8) as a rival
#   slope is ours.
# - Its supplement writes "min" for the maximum in equation (4).
# - Its last table gives $\tau = 0.0032$ for a school with $\Lambda = 335.9$. Equation
#   (5) gives 0.0011.
#
# ## References
#
# - S. Moore and T. Rogers (2020). [Predicting the speed of epidemics spreading in
#   networks](https://doi.org/10.1103/PhysRevLett.124.068301). *Physical Review Letters*
#   124, 068301, with its supplement.
# - The networks' credits and licences are in `sl.datasets.catalog()`.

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
# # Will it take off?
#
# Let infected nodes recover, and an outbreak may fizzle out after a few cases or sweep through the
# network. Which it does turns sharply on the chance of transmission $\beta$. The turning point is the
# **epidemic threshold** $\beta_c$. Wang and colleagues (2016) compared three formulas for it on 56
# real networks. We derive all three, measure the true threshold, and learn when to trust which. We
# work from the paper's supplement, and the numbers of equations, figures and tables are the
# supplement's.
#
# **You need** eigenvalues, and the quenched and message-passing equations of
# [lesson 1](01_spindle.ipynb). **It runs** in under a minute. The course starts at
# [your network](00_your_network.ipynb).

# %% tags=["parameters"]
network = "email_urv"  # a name from sl.datasets.catalog(), or the path of a file
gamma = 1.0  # the chance of recovery in one step, for this network's own figures
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
import warnings

import networkx as nx
import numpy as np
import pandas as pd

import spreadlib as sl
from spreadlib import display as show

sl.threshold.to_beta(1, gamma)  # refuses a gamma outside (0, 1]
lesson = show.Lesson(network, seed, size, scheduler, store, default="email_urv",
                     stand_in=lambda: sl.generators.power_law(1000, 2.8, rng=0))
net = lesson.simple()
warnings.simplefilter("ignore", sl.threshold.NoClearPeak)  # our figures and tables say so instead

# %% [markdown]
# Here is the answer in one figure. The mean outbreak is tiny, and then starts to grow. Just there,
# outbreaks are at their least predictable, and that peak defines the threshold. The vertical lines
# are the three formulas.

# %%
THEORIES = ["mean_field", "quenched", "message_passing"]


def predictions(net, gamma=1.0):
    return {name: getattr(sl.threshold, name)(net, gamma=gamma, check=False) for name in THEORIES}


def locate(axes, net, title, gamma=1.0):
    found = sl.threshold.simulated(net, gamma=gamma, rng=seed)
    curve = found.curve.loc[found.threshold / 3 : 2 * found.threshold]
    for ax, y, label in zip(axes, ["size", "variance"], ["mean outbreak / N", "relative variance"]):
        show.band(ax, curve.index, curve[y], curve[f"{y}_se"], linestyle="-", marker="")
        for name, value in predictions(net, gamma).items():
            show.mark(ax, value if value <= 1 else np.nan, name)
        ax.set(xlabel="β", ylabel=label, title=show.plain(title))
    if not axes[0].figure.legends:
        show.legend_above(axes[0])
    return found


# %%
found = locate(show.panels(2), net, net.name, gamma)
low, high = found.interval
print(f"Simulated threshold {found.threshold:.4f}, 95% interval {low:.4f} to {high:.4f}.", found.note)
if lesson.on_default and gamma == 1:
    assert abs(found.threshold - 0.057) < 0.0015

# %% [markdown]
# ## Five nodes by hand
#
# The model is **SIR**. In each step an infected node tries each susceptible neighbour with chance
# $\beta$, and then recovers for good with chance $\gamma$. Start with $\gamma = 1$, so that each case
# gets one try at each neighbour. Our small network is a bow tie.

# %%
bow_tie = sl.Network.from_edges([tuple(edge) for edge in ["ab", "am", "bm", "md", "me", "de"]])
show.draw_network(show.panels(height=2.2), bow_tie,
                  positions=[(0, 1), (0, -1), (1, 0), (2, 1), (2, -1)]);

# %% [markdown]
# An outbreak grows if each case causes more than one more. So how many ways onward does a case have?
# There are three ways to count, and each gives a threshold of 1 / (ways onward).
#
# - **By degrees alone.** Of the 12 edge ends, 4 belong to `m`, which offers 3 other edges, and 8
#   belong to nodes that offer 1. The mean is $(4\cdot 3 + 8\cdot 1)/12 = 5/3$.
# - **By all walks.** Let their number grow by $\Lambda$ a step, with $x$ walks ending at `m` and $y$
#   at each other node. Then $\Lambda x = 4y$ and $\Lambda y = x + y$, so
#   $\Lambda = (1+\sqrt{17})/2 = 2.56$.
# - **By walks that never turn straight back.** Such a walk is forced round a triangle, and every third
#   step reaches `m` and has 3 choices. Their number grows by $3^{1/3} = 1.44$ a step.

# %%
by_hand = [3 / 5, 2 / (1 + 17**0.5), 3 ** (-1 / 3)]
assert np.allclose(list(predictions(bow_tie).values()), by_hand)
pd.Series(predictions(bow_tie), name="threshold").to_frame().T

# %% [markdown]
# ## Three thresholds, by linearising
#
# Each count comes from a theory of spreading. At the very start almost everyone is susceptible, so
# we drop all products of small chances. What is left is linear: "new cases = $\beta$ × a matrix × old
# cases". It grows exactly when $\beta$ times that matrix's largest eigenvalue exceeds 1.
#
# ### Mean field
#
# Suppose that nodes of equal degree $k$ are alike, and that edges are wired at random. An edge then
# leads to a node of degree $k$ with chance $kP(k)/\langle k\rangle$, where $P(k)$ is the share of such
# nodes and $\langle\cdot\rangle$ is a mean over nodes. Follow a random edge to a node, and let $u$ be
# the chance that this node is infected now, by way of one of its $k-1$ other edges. Each of those
# transmits with chance $\beta u$, so
#
# $$u(t+1) = \sum_k \frac{kP(k)}{\langle k\rangle}\left[1-(1-\beta u)^{k-1}\right]
# \approx \beta\,\frac{\langle k^2\rangle-\langle k\rangle}{\langle k\rangle}\,u,
# \qquad \beta_c = \frac{\langle k\rangle}{\langle k^2\rangle-\langle k\rangle}.$$
#
# ### Quenched mean field
#
# Let $x_i$ be the chance that node $i$ is infected now, and $A$ the adjacency matrix. Treating nodes
# as independent, and $i$ as surely susceptible,
#
# $$x_i(t+1) = 1-\prod_j (1-\beta A_{ij}x_j) \approx \beta \sum_j A_{ij} x_j,
# \qquad \beta_c = 1/\Lambda_A,$$
#
# where $\Lambda_A$ is the largest eigenvalue of $A$. Powers of $A$ count all walks, including those
# that step back to a node that has already recovered. That is lesson 1's echo.
#
# ### Message passing
#
# Let $x_{j\to i}$ be the chance that $j$ is infected now, by someone other than $i$. Then
#
# $$x_{j\to i}(t+1) \approx \beta \sum_{l \text{ next to } j,\; l\neq i} x_{l\to j},
# \qquad \beta_c = 1/\Lambda_B.$$
#
# The matrix of this sum is the **non-backtracking matrix** $B$, with a row for each direction of each
# edge. It can be made smaller. For an eigenvector, let $c_j = \sum_l x_{l\to j}$, a number for each
# node that lesson 3 will call its centrality. Then $\Lambda x_{j\to i} = c_j - x_{i\to j}$, and
# likewise with $i$ and $j$ swapped. Eliminating $x_{i\to j}$ gives
# $(\Lambda^2-1)\,x_{j\to i} = \Lambda c_j - c_i$. Summing over the $k_i$ neighbours $j$ leaves an
# equation on nodes, with $K$ the diagonal matrix of degrees:
#
# $$\Lambda^2 c = \Lambda A c + (I-K)c, \quad\text{that is,}\quad
# \begin{pmatrix} A & I-K \\ I & 0\end{pmatrix}\begin{pmatrix} c \\ c/\Lambda\end{pmatrix}
# = \Lambda\begin{pmatrix} c \\ c/\Lambda\end{pmatrix}.$$

# %%
karate = sl.datasets.load("karate")
A = karate.to_scipy().toarray()
k, eye = A.sum(axis=1), np.eye(len(A))
arcs = np.argwhere(A)
B = np.array([[a == d and b != c for c, d in arcs] for a, b in arcs], float)
small = np.block([[A, eye - np.diag(k)], [eye, 0 * eye]])


def largest(matrix):
    return np.linalg.eigvals(matrix).real.max()


assert np.isclose(largest(B), largest(small))
plain = [k.mean() / (k * k - k).mean(), 1 / largest(A), 1 / largest(B)]
assert np.allclose(plain, list(predictions(karate).values()))


# %% [markdown]
# ### Slower recovery
#
# With $\gamma < 1$ a case gets several tries. In each step the edge transmits with chance $\beta$, and
# the contest goes on with chance $(1-\beta)(1-\gamma)$. Summing that geometric series, the edge
# transmits at all with chance
#
# $$T = \frac{\beta}{1-(1-\beta)(1-\gamma)},$$
#
# the **transmissibility**. Now count generations of cases in place of steps. Each edge passes the
# infection on with chance $T$, so the arguments above give a threshold $T_c$ for $T$. Solving,
# $\beta_c = \gamma T_c/(1-(1-\gamma)T_c)$, which is what the library's `gamma=` returns.
#
# ## Measuring the true threshold
#
# The paper simulates with two queues: the nodes infected earlier, and those infected in this step.
# Here is that algorithm, checked against the library's much faster engines.

# %%
def outbreak_size(graph, beta, gamma, rng):
    earlier = [rng.integers(len(graph))]
    ever = set(earlier)
    while earlier:
        this_step = []
        for u in earlier:
            for v in graph[u]:
                if v not in ever and rng.random() < beta:
                    ever.add(v)
                    this_step.append(v)
        earlier = [u for u in earlier if rng.random() >= gamma] + this_step
    return len(ever)


# %%
rng, club = np.random.default_rng(seed), karate.to_networkx()
queues = np.array([outbreak_size(club, 0.15, 0.5, rng) for _ in range(4000)])
fast = sl.simulate(karate, sl.SIR(0.15, 0.5), runs=100_000, rng=seed).final_sizes
stderr = queues.std() / len(queues) ** 0.5
print(f"two queues: {queues.mean():.2f} ± {stderr:.2f}; library: {fast.mean():.2f}")
assert abs(queues.mean() - fast.mean()) < 4.5 * stderr


# %% [markdown]
# A finite network has no sharp threshold, so we need a rule. Let $r$ be the fraction of the $N$ nodes
# ever infected, and from here let $\langle\cdot\rangle$ average over outbreaks. The **relative
# variance** is
#
# $$\chi = \frac{\langle r^2\rangle-\langle r\rangle^2}{\langle r\rangle^2}.$$
#
# Well below the threshold all outbreaks are small, and well above it most are the same large size.
# In between, a rare large one dwarfs the mean, so $\chi$ peaks. (The paper's Eq. 1, as printed, is
# identically zero, from a misplaced square. It also divides by $\langle r^2\rangle$, which gives
# $\chi/(1+\chi)$ and the same peak.)
#
# ### Why SIR is percolation
#
# With $\gamma = 1$, each edge is tried at most once, in one direction. So we may toss its coin *in
# advance*, and call it open with chance $\beta$. The outbreak is then exactly the source's cluster of
# open edges. That is **bond percolation**, and it saves work twice.
#
# First, one set of tosses serves every source. A source falls in a cluster of size $s$ with chance
# $s/N$, so $\langle r\rangle = \sum s^2/N^2$ and $\langle r^2\rangle = \sum s^3/N^3$, summed over
# clusters. Second, opening the edges one by one in random order passes through every $\beta$ in one
# sweep (Newman and Ziff 2000). Let us check the first claim.

# %%
def cluster_moment(beta):
    opened = nx.Graph(edge for edge in club.edges if rng.random() < beta)
    sizes = [len(cluster) for cluster in nx.connected_components(opened)]
    return (sum(s * s for s in sizes) + len(club) - sum(sizes)) / len(club)  # lone nodes count 1


clusters = np.array([cluster_moment(0.25) for _ in range(2000)])
fast = sl.simulate(karate, sl.SIR(0.25, 1), runs=100_000, rng=seed).final_sizes
stderr = clusters.std() / len(clusters) ** 0.5
print(f"percolation: {clusters.mean():.2f} ± {stderr:.2f}; epidemics: {fast.mean():.2f}")
assert abs(clusters.mean() - fast.mean()) < 4.5 * stderr

# %% [markdown]
# With $\gamma < 1$ the shortcut fails: a node that stays ill for long opens *all* its edges more
# often, so they are not independent. `sl.threshold.simulated` then runs real outbreaks.
#
# ## The paper's experiments
#
# We use $\gamma = 1$ throughout. Fig. 1 locates the threshold on a random network whose degrees
# follow the power law $k^{-3.5}$, and on a road network. The paper's roads are California's; ours are
# Europe's.

# %%
N = lesson.pick(2000, 8000)
roads = lesson.load(["euroroad"]) or {"square grid": sl.generators.lattice(32)}
axes = show.panels(4, columns=2, height=2.9)
locate(axes[:2], sl.generators.power_law(N, 3.5, rng=seed), "power law, exponent 3.5")
for name, road in roads.items():
    peak = locate(axes[2:], road, name).threshold
    misses = {theory: abs(value - peak) for theory, value in predictions(road).items()}
assert "euroroad" not in roads or min(misses, key=misses.get) == "mean_field"


# %% [markdown]
# On the random network, mean field and message passing both land close to the peak.
# On the roads all three are too low, and the simplest is nearest, as the paper found.
#
# Fig. 2 adds **assortativity**: the correlation between the degrees at the two ends of an edge. We
# tune it by swapping edges, which keeps every degree, so the mean field cannot see it.

# %%
def correlated(exponent, target, rng):
    base = sl.generators.power_law(N, exponent, rng=seed)
    graph = sl.generators.rewire_assortativity(base, target, sweeps=50, rng=rng)
    found = sl.threshold.simulated(graph, rng=rng, precision=0.02)
    return predictions(graph) | {"assortativity": sl.structure.assortativity(graph),
                                 "simulated": found.threshold,
                                 "stderr": np.ptp(found.interval) / 4}


targets = np.linspace(-0.3, 0.6, lesson.pick(7, 19)).round(2)
tuned = lesson.sweep(correlated, exponent=[2.1, 3.5], target=targets)

# %%
axes = show.panels(2, xlabel="assortativity", ylabel="threshold")
for ax, (exponent, rows) in zip(axes, tuned.groupby("exponent")):
    show.band(ax, rows["assortativity"], rows["simulated"], rows["stderr"])
    for name in THEORIES:
        show.theory(ax, rows["assortativity"], rows[name], name)
    ax.set(title=f"exponent {exponent}", ylim=(0, None))
axes[0].legend()
miss = (tuned[THEORIES].div(tuned["simulated"], axis=0) - 1).abs().mean()
assert miss.idxmin() == "message_passing"
print("Mean relative error:", miss.round(3).to_dict())

# %% [markdown]
# When hubs link to hubs, they form a core that catches fire early, and the threshold falls. Message
# passing follows this best, which is the paper's claim.
#
# ### Table I
#
# The paper's table describes each network and gives the three predictions. We recompute every column,
# and count how many networks agree with the printed value to its last digit.

# %%
printed = sl.published.table("threshold_table_1").dropna(subset="catalog_name")
printed = printed.set_index("catalog_name").drop(columns=["category", "network"])
small_enough = printed.index[printed["edges"] < lesson.pick(30_000, np.inf)]
real = lesson.load(small_enough, otherwise=["karate", "les_miserables", "davis", "florentine"])
table = lesson.sweep(sl.threshold.describe, real).set_index("network")
both = table.index.intersection(printed.index)
decimals = printed.loc[both].map(lambda x: len(f"{x:.10g}".partition(".")[2]))
last_digit = 10.0 ** -decimals.where(printed.loc[both] >= 1, decimals.clip(lower=3))
agree = (table.loc[both] - printed.loc[both]).abs() <= 0.51 * last_digit
assert agree.filter(like="threshold").all(axis=None)
agree.sum().rename(f"agree, of {len(both)}").to_frame().T

# %%
columns = ["threshold_mfl", "threshold_qmf", "threshold_dmp", "modularity"]
beside = pd.concat({"ours": table[columns], "printed": printed[columns].reindex(table.index)}, axis=1)
beside.swaplevel(axis=1)[columns].rename(columns=dict(zip(columns, THEORIES)))


# %% [markdown]
# All three predictions match the printed values on every network. Modularity does not: it is the
# score of whatever communities a search finds, and ours (the Louvain method) usually finds better
# ones.
#
# ## Which formula is right?
#
# The supplement stops here, without the simulated thresholds. Let us measure them.

# %%
def true_threshold(net, rng):
    found = sl.threshold.simulated(net, rng=rng)
    return {"simulated": found.threshold, "margin": np.ptp(found.interval) / 2, "clear": found.clear}


result = lesson.sweep(true_threshold, real).set_index("network")
result[THEORIES] = table[columns[:3]].to_numpy()
ratio = result[THEORIES].div(result["simulated"], axis=0)
result["nearest"] = (ratio - 1).abs().idxmin(axis=1)
result

# %%
pd.DataFrame({"times nearest": result["nearest"].value_counts().reindex(THEORIES, fill_value=0),
              "mean relative error": (ratio - 1).abs().mean(),
              "lowest ratio to simulation": ratio.min(), "highest ratio": ratio.max()})

# %% [markdown]
# No formula wins everywhere. The quenched threshold is always below that of message passing, since
# $B$ counts fewer walks than $A$. Message passing is seldom more than a few percent above the peak,
# since short loops only waste transmissions. The mean field errs in both directions, sometimes
# wildly.
#
# Message passing is far too high only on `ego_facebook`, which is a few huge stars and almost no
# loops. Its peak marks the point at which one star's leaves are often caught, and not a growth that
# sustains itself.
#
# ### Localisation
#
# An eigenvalue says that *somewhere* the infection can grow. Its eigenvector says where. If that is
# one hub or one tight clique, the growth stays there, and the true threshold is far higher. The
# **inverse participation ratio** $\sum v_i^4/(\sum v_i^2)^2$ of an eigenvector $v$ is about 1 over the
# number of nodes that carry it. So $N$ times it is 1 if all nodes share alike, and large if a few do.

# %%
axes = show.panels(2, log="x", xlabel="N × inverse participation ratio", sharey=True, ylim=(0, 1.9))
for ax, name, column in zip(axes, THEORIES[1:], ["ipr_adjacency", "ipr_nonbacktracking"]):
    localised = table["nodes"] * table[column]
    show.theory(ax, localised, ratio[name], name, linestyle="", marker="o", markersize=6)
    ax.axhline(1, color="k", lw=0.8)
    for odd in ratio.index.intersection(["pgp", "ego_facebook"][: 1 + (name != "quenched")]):
        ax.annotate(odd, (localised[odd], ratio[name][odd] - 0.15), fontsize=9, ha="center")
    rank = localised.corr(ratio[name], method="spearman")
    ax.set_title(f"{show.NAMES[name]}: rank correlation {rank:.2f}")
    assert len(table) < 10 or rank < 0
axes[0].set_ylabel("predicted / simulated threshold");

# %% [markdown]
# The more localised the eigenvector, the further its formula falls below the truth. This suggests a
# rule that needs no simulation. The mean field ignores cliques and cores, so if it lies well *above*
# message passing, the eigenvector has probably got stuck in one.
#
# > **Rule of thumb.** Take the larger of the mean-field and message-passing thresholds. Unless the
# > network is nearly a tree, the truth will hardly be below message passing.

# %%
ratio["larger of two"] = ratio[["mean_field", "message_passing"]].max(axis=1)
scores = (ratio - 1).abs().agg(["mean", "median", "max"]).T.add_suffix(" relative error")
if len(table) >= 10:
    assert scores["mean relative error"].idxmin() == "larger of two"
    assert (ratio["message_passing"].drop("ego_facebook", errors="ignore") < 1.05).all()
scores

# %% [markdown]
# The rule has the least mean error. We chose it on these same networks, so expect it to do a little
# worse on yours; and where the answer matters, simulate, which takes seconds.
#
# ## Where all three fail
#
# Hang one clique of 12 nodes on a large square grid. The clique sets both eigenvalues, though growth
# inside it stops at 12 nodes. The mean field barely notices it, but does not notice the grid's short
# loops either. An infinite grid's threshold is known to be exactly 1/2. On this one the peak comes a
# little earlier, but all three formulas are far below it.

# %%
grid = sl.generators.lattice(70).to_networkx()
grid.add_edges_from([(0, 5000), *nx.complete_graph(range(5000, 5012)).edges])
found = locate(show.panels(2), grid, "a grid with one clique")
assert found.threshold > 1.25 * max(predictions(grid).values())


# %% [markdown]
# ## Explore
#
# **At what $\beta$ do outbreaks split into two kinds?** Watch for a second hump of large outbreaks,
# and see whether small ones ever disappear.

# %%
def crossing(times_threshold=1.5):
    beta = min(times_threshold * own_threshold, 1)
    curves = sl.simulate(net, sl.SIR(beta, gamma), runs=1000, rng=seed)
    left, right = show.panels(2)
    left.stairs(*np.histogram(curves.final_sizes, 40, (0, net.n_nodes)), fill=True)
    left.set(xlabel="outbreak size", ylabel="runs", title=f"β = {beta:.3f}", ylim=(0.5, 1500))
    show.log_axes(left, "y")
    show.band(right, curves.t, curves.infected, curves.infected_se, "infected", linestyle="-")
    right.set(xlabel="step $t$", ylabel="mean number infected", ylim=(0, None))


own_threshold = sl.threshold.simulated(net, gamma=gamma, rng=seed, precision=0.03).threshold
show.explore(crossing, times_threshold=(0.2, 3, 0.1))


# %% [markdown]
# **Which formula ignores assortativity, and when does that hurt most?** This network has 600 nodes.

# %%
def structure(exponent=2.5, assortativity=0.0):
    base = sl.generators.power_law(600, exponent, rng=seed)
    graph = sl.generators.rewire_assortativity(base, assortativity, sweeps=30, rng=seed)
    curve = sl.threshold.simulated(graph, rng=seed, runs=192).curve
    ax = show.panels(xlabel="β", ylabel="relative variance", xlim=(0, 0.6),
                     title=f"assortativity reached: {sl.structure.assortativity(graph):.2f}")
    show.theory(ax, curve.index, curve["variance"], "simulation")
    for name, value in predictions(graph).items():
        show.mark(ax, value, name)
    ax.legend(loc="upper right")


show.explore(structure, exponent=(2.1, 4.5, 0.1), assortativity=(-0.4, 0.6, 0.05))

# %% [markdown]
# ## Exercises
#
# Each solution is folded in the cell below its question; click to open it.
#
# **1.** Every node of a network has degree $k$. Find all three thresholds. Which is the odd one out,
# and why?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# A walk has k ways on, or k - 1 if it may not turn back. Only the quenched count has the echo.
regular = nx.random_regular_graph(5, 2000, seed=seed)
assert np.allclose(list(predictions(regular).values()), [1 / 4, 1 / 5, 1 / 4])
print(f"simulated: {sl.threshold.simulated(regular, rng=seed).threshold:.3f}")

# %% [markdown]
# **2.** A star has one centre and 100 leaves. What does each formula say? Can a chain of infections
# on it ever be more than two links long?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# No. Walks bounce between centre and leaves, so the largest eigenvalue is sqrt(100); but every walk
# that cannot turn back ends, and message passing rightly finds no threshold.
star = predictions(nx.star_graph(100))
assert np.allclose(list(star.values()), [2 / 99, 1 / 10, np.inf])
star

# %% [markdown]
# **3.** Convert the karate club's simulated threshold at $\gamma = 1$ to $\gamma = 0.2$ with the formula
# for $T$, then simulate at $\gamma = 0.2$. Should the two agree exactly?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# Not exactly: one node's edges are now correlated, which makes early extinction likelier.
# The shift is small, not much more than the noise of 3% asked for here.
converted = sl.threshold.to_beta(sl.threshold.simulated(karate, rng=seed).threshold, 0.2)
direct = sl.threshold.simulated(karate, gamma=0.2, rng=seed, precision=0.03).threshold
assert 0.9 < direct / converted < 1.3
print(f"converted {converted:.4f}, simulated {direct:.4f}")

# %% [markdown]
# **4.** Immunise the five nodes of highest degree in the karate club. How far does the
# message-passing threshold rise?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
hubs = sl.influence.degree(karate).nlargest(5).index
before, after = (sl.threshold.message_passing(g, check=False) for g in (karate, karate.without(hubs)))
assert after > 2 * before
print(f"from {before:.3f} to {after:.3f}")

# %% [markdown]
# ## Summary
#
# - Each threshold is 1 over a rate at which walks multiply: by degrees alone, over all walks, or over
#   walks that never turn back.
# - The true threshold is the peak of the relative variance. For $\gamma = 1$, percolation finds it fast.
# - Eigenvalues mislead when their eigenvectors are localised. Message passing is nearly always
#   a floor.
#
# The same eigenvalue $\Lambda_B$ also tells us [how fast it spreads](03_speed.ipynb).
#
# ## References
#
# - W. Wang, Q.-H. Liu, L.-F. Zhong, M. Tang, H. Gao and H. E. Stanley (2016). Supporting information
#   for *Predicting the epidemic threshold of the susceptible-infected-recovered model*.
# - M. E. J. Newman and R. M. Ziff (2000), for the sweep through all $\beta$.
# - The networks' credits and licences are in `sl.datasets.catalog()`.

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
# # 6. Your disease
#
# So far every contact has counted alike, and a case could infect others from the moment
# that it was infected. Neither is true of flu in a school. Some children spend hours
# together and others a few seconds, and a new case is harmless for a day or two. And
# people do not just watch an outbreak: they send a class home, or close the school.
#
# This lesson adds those three things: **weights** on the contacts, any **states** for
# the disease, and **changes** along the way. We find out which details alter the answer,
# and which only alter its timing.
#
# **You need** the exponential distribution, and the reproduction number and
# non-backtracking matrix of [lesson 2](02_threshold.ipynb). **It runs** in about 30
# seconds.

# %% tags=["parameters"]
network = "primary_school"  # a name from sl.datasets.catalog(), or the path of a file
weight = ""  # the file's column of weights; "" takes the network's own, if it has any
nodes = ""  # the path of a table with a row for each node, such as its class
r0 = 2.3  # the reproduction number, from which β is set
seed = 0
size = "quick"  # "paper" makes ten times as many runs

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Check the parameters, and load the network with its weights and classes.
import heapq
import warnings
from functools import lru_cache

import networkx as nx
import numpy as np
import pandas as pd
from scipy import optimize, stats

import spreadlib as sl
from spreadlib import display as show
from spreadlib.lesson import Lesson

if isinstance(r0, str) or not 1 < r0 <= 20:
    raise ValueError(f"r0 must be a number above 1 and up to 20, not {r0!r}")


def made_up_school():
    """Ten classes of 24, with long contacts inside them and short ones between."""
    graph = nx.planted_partition_graph(10, 24, 0.95, 0.2, seed=0)
    draw = np.random.default_rng(0)
    for a, b, data in graph.edges(data=True):
        data["weight"] = draw.lognormal(1.2 if a // 24 == b // 24 else -0.7, 1)
    net = sl.Network.from_networkx(graph, weight="weight", name="a made-up school")
    return net.with_nodes(net.nodes.rename(columns={"block": "class"}))


def classes_of(net):
    """The first attribute with a few values, or else the network's own communities."""
    for _, values in net.nodes.items():
        if values.notna().all() and 2 <= values.nunique() <= 20:
            return values.astype(str).rename("class")
    found = nx.community.louvain_communities(net.to_networkx(), seed=0)
    place = {node: str(i) for i, members in enumerate(found) for node in members}
    return net.series([place[node] for node in net.labels], "class")


lesson = Lesson(
    network,
    seed,
    size,
    default="primary_school",
    stand_in=made_up_school,
    own_weights=True,
    weight=weight or None,
    nodes=nodes or None,
)
whole = lesson.simple()
contacts = whole.to_frame().assign(weight=whole.edge_weights())
if lesson.on_default:  # from records of 20 seconds over two days, to minutes a day
    contacts["weight"] /= 3 * 2
classes = classes_of(whole)
school = sl.Network.from_edges(contacts, weight="weight", nodes=classes.to_frame())
RUNS = lesson.pick(2000, 20_000)
AS_WRITTEN = lesson.on_default and r0 == 2.3  # the text's figures are for this case
warnings.simplefilter("ignore", sl.OutOfRange)  # we show where R₀ fails ourselves

# %% [markdown]
# For two days in 2009, the 232 children and 10 teachers of a primary school in Lyon
# wore badges that recorded who stood face to face with whom. We add up each pair's
# time together, and call its minutes a day the **weight** of their edge.
#
# Here is the answer in one figure. The same disease runs on the same edges. On the left
# they have their real weights. On the right we have thrown those away, and given every
# edge the mean weight. That makes the outbreak larger, and its peak far higher.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Set β from R₀, and draw outbreaks with and without the weights.
SIGMA, GAMMA = 1 / 2, 1 / 3


def seir(beta):
    """Two days latent and three infectious, on average."""
    return sl.SEIR(beta, SIGMA, GAMMA, continuous=True)


def number_of(net, model):
    """The library's R₀, without its own check against simulation."""
    return sl.threshold.reproduction_number(net, model, check=False)


def beta_for(net, wanted):
    """The β that gives this reproduction number."""

    def excess(log_beta):
        """How far R₀ is above what is wanted."""
        return number_of(net, seir(np.exp(log_beta))) - wanted

    if excess(25) < 0:
        raise ValueError(f"no β gives this network an R₀ of {wanted}: lower r0")
    return np.exp(optimize.brentq(excess, -25, 25, xtol=1e-6))


def outbreaks(net, model, **options):
    """Many outbreaks, each from three random people."""
    usual = {"sources": sl.Random(3), "runs": RUNS, "rng": seed}
    return sl.simulate(net, model, **usual | options)


def draw_range(ax, curves, state="I", key="infected", **style):
    """Draw the median outbreak, in a band that holds 90% of outbreaks at each time."""
    low, middle, high = curves.quantile([0.05, 0.5, 0.95])[state].T.to_numpy()
    ax.fill_between(curves.t, low, high, color=show.COLOURS[key], alpha=0.2, lw=0)
    show.theory(ax, curves.t, middle, key, **{"linestyle": "-"} | style)


BETA = beta_for(school, r0)
flu = seir(BETA)
averaged = contacts.assign(weight=contacts["weight"].mean())
levelled = sl.Network.from_edges(averaged, weight="weight", nodes=school.nodes)
versions = {"real weights": school, "equal weights": levelled}
results = {name: outbreaks(net, flu, by="class") for name, net in versions.items()}
axes = show.panels(2, xlabel="day", sharey=True, xlim=(0, 70))
for ax, (name, curves) in zip(axes, results.items()):
    draw_range(ax, curves)
    ax.set_title(f"{name}: {curves.cumulative[-1]:.0f} cases on average")
axes[0].set_ylabel("infectious (median, and 90% of runs)");

# %% [markdown]
# ## Five people by hand
#
# Ana and Ben are best friends, and spend 30 minutes a day together. Cy and Di sit near
# them. Eva is in another class, and only passes Di in the corridor. The wider an edge,
# the heavier it is.

# %%
minutes = [
    ("Ana", "Ben", 30),
    ("Ana", "Cy", 10),
    ("Ben", "Cy", 10),
    ("Cy", "Di", 10),
    ("Di", "Eva", 1),
]
five = sl.Network.from_edges(minutes, weight=True)
places = [(0, 1), (0, -1), (1, 0), (2, 0), (3, 0)]
show.draw_network(show.panels(height=2.2), five, positions=places);

# %% [markdown]
# What should a weight do? Think of an edge of weight $w$ as $w$ separate contacts, each
# of which transmits with chance $\beta$. The edge fails only if all of them do, so in
# one step it transmits with chance
#
# $$
# 1-(1-\beta)^w. \tag{1}
# $$
#
# Steps are our own invention, though. Cut each day into $n$ steps, give each the chance
# $\beta/n$, and let $n$ grow. Over $t$ days the edge then fails with chance
# $(1-\beta/n)^{wnt}$, which tends to
#
# $$
# P(\text{no transmission by time } t) = e^{-\beta w t}. \tag{2}
# $$
#
# This is **continuous time**. The wait is exponential, and $\beta w$ is its **rate**.
# A rate is no chance, and may be above 1. In the same way a case recovers at the rate
# $\gamma$, after $1/\gamma$ days on average.
#
# Whether an edge *ever* transmits is now a race between two waits. The case recovers
# between $t$ and $t+dt$ with chance $\gamma e^{-\gamma t}dt$, and the edge has failed
# until then with chance $e^{-\beta w t}$. Integrating their product over $t$ gives
# $\gamma/(\beta w+\gamma)$. So the edge's **transmissibility** is
#
# $$
# T = \frac{\beta w}{\beta w+\gamma}. \tag{3}
# $$
#
# Take $\beta = 1/30$ and $\gamma = 1/3$. The edges of 30, 10 and 1 minutes then have
# $T = 3/4$, $1/2$ and $1/11$. Three times the contact does not give three times the
# risk: you cannot infect your best friend twice.
#
# Suppose that Cy falls ill. Di can only catch it from Cy, with chance $1/2$. Eva can
# only catch it from Di, so her chance is $1/2 \cdot 1/11 = 1/22$.

# %%
def transmissibility(weight, beta, gamma):
    """Equation (3): the chance that an edge transmits before its case recovers."""
    return beta * weight / (beta * weight + gamma)


five.to_frame().assign(T=transmissibility(five.edge_weights(), 1 / 30, 1 / 3))

# %% [markdown]
# ## A disease is a set of states
#
# Most infections have a **latent period**, in which a person is infected but cannot yet
# pass it on. We call that state **exposed**, E, and leave it at the rate $\sigma$. The
# model is **SEIR**. In its diagram, the dashed arrow needs an infectious neighbour, and
# the solid ones happen by themselves.

# %%
small_flu = sl.SEIR(beta=1 / 30, sigma=1 / 2, gamma=1 / 3, continuous=True)
small_flu

# %% [markdown]
# Any disease can be written with those two kinds of arrow. In this one, four cases in
# ten have no symptoms (A), and transmit less. And its stays need not end at a rate.
# They can last a fixed time, or a time from any law in `scipy.stats`.

# %%
sl.Compartments(
    sl.Infect("S", "E", by={"I": 0.1, "A": 0.03}),
    sl.Progress("E", {"I": 0.6, "A": 0.4}, after=stats.gamma(4, scale=0.5)),
    sl.Progress("I", "R", after=5),
    sl.Progress("A", "R", rate=0.2),
    continuous=True,
)

# %% [markdown]
# ## Simulating without steps
#
# With no steps to loop over, how do we simulate? We jump from one event to the next.
#
# The key is that once a person is infected, nobody else can change what happens to
# them. So we may draw their whole future at once: how long they are latent, how long
# they are infectious, and how long each of their edges takes to transmit. An edge whose
# wait is shorter than the infectious period makes an **attempt** on the neighbour. With
# the infection at time $t$, the latent period $L$ and the wait $W$, it comes at
#
# $$
# t + L + W. \tag{4}
# $$
#
# We cannot yet know whether the attempt will succeed, since someone else may get there
# first. So we put it in a queue, and always take the earliest attempt next. Nothing
# earlier can still turn up, because every new attempt lies in the future. If its target
# is susceptible, then this really is the first attempt on that person, and it infects
# them. If not, we drop it. A *heap* is a queue that gives up its earliest item quickly.

# %%
def attempts(graph, node, model, rng):
    """Each neighbour that this case would infect, and how long into its illness."""
    infectious_for = rng.exponential(1 / model.gamma)
    for neighbour, edge in graph[node].items():
        wait = rng.exponential(1 / (model.beta * edge["weight"]))
        if wait < infectious_for:
            yield neighbour, wait


def infection_times(graph, source, model, rng):
    """One SEIR outbreak. The source is infectious from the start."""
    infected, queue = {}, [(0.0, source)]
    while queue:
        time, node = heapq.heappop(queue)
        if node in infected:
            continue
        infected[node] = time
        latent_for = 0 if node == source else rng.exponential(1 / model.sigma)
        for neighbour, wait in attempts(graph, node, model, rng):
            heapq.heappush(queue, (time + latent_for + wait, neighbour))
    return infected


rng = np.random.default_rng(seed)
five_graph = five.to_networkx()
tries = [infection_times(five_graph, "Cy", small_flu, rng) for _ in range(4000)]
pd.DataFrame(tries[:5], columns=five.labels).rename_axis("run").round(1)

# %% [markdown]
# Each row is one outbreak, with the day on which each person was infected, or NaN if
# they escaped. No rounding has crept in anywhere, so this samples the model exactly. On
# five nodes the library can also solve the whole Markov chain, of $4^5$ states. All
# three ways agree with our chances of $1/2$ for Di and $1/22 = 0.045$ for Eva.

# %%
library = sl.simulate(five, small_flu, sources="Cy", runs=100_000, rng=seed)
exact = sl.predict(five, small_flu, method="exact", sources="Cy")
risk = pd.DataFrame({"ours": pd.DataFrame(tries).notna().mean()}, five.labels)
risk["library"], risk["exact"] = library.risk, exact.risk
assert np.allclose(risk["exact"][["Di", "Eva"]], [1 / 2, 1 / 22], atol=1e-5)
assert (risk["ours"] - risk["exact"]).abs().max() < 0.04
risk.round(3)


# %% [markdown]
# ### The reproduction number, with weights
#
# Lesson 2 found $R_0$ by counting walks that never turn back, with the same chance $T$
# for each edge. Now each edge has its own. Let $x_{j\to i}$ be the chance that $j$
# infects $i$ in some early generation. For that, $j$ must have been infected in the
# generation before by another neighbour $l$, and the edge from $j$ to $i$ must
# transmit:
#
# $$
# x_{j\to i}(\text{next}) = T_{ji} \sum_{l \text{ next to } j,\; l\neq i} x_{l\to j}. \tag{5}
# $$
#
# This is the non-backtracking matrix with each row multiplied by its edge's $T$, and
# $R_0$ is its largest eigenvalue. Among our five, a walk can only go on for ever round
# the triangle. Each lap multiplies by $3/4 \cdot 1/2 \cdot 1/2$, so $R_0$ is the cube
# root of $3/16$, or 0.57.

# %%
def reproduction_number(graph, model):
    """The largest eigenvalue of the matrix in equation (5)."""
    arcs = list(graph.to_directed().edges(data="weight"))
    matrix = np.zeros((len(arcs), len(arcs)))
    for row, (j, i, weight) in enumerate(arcs):
        for column, (before, here, _) in enumerate(arcs):
            if here == j and before != i:
                matrix[row, column] = transmissibility(weight, model.beta, model.gamma)
    return np.linalg.eigvals(matrix).real.max()


ours = reproduction_number(five_graph, small_flu)
theirs = sl.threshold.reproduction_number(five, small_flu)
assert np.allclose([ours, theirs], (3 / 16) ** (1 / 3))
print(f"R₀: ours {ours:.3f}, library {theirs:.3f}")
print(f"In the school, R₀ = {r0} needs β = {BETA:.2g}.")

# %% [markdown]
# We use that $\beta$ from here on, with two days latent and three infectious on
# average. Unless we say otherwise, each outbreak starts from three random people.
#
# ## What does throwing away the weights get wrong?
#
# First look at the weights. On the left, the edges are sorted from the heaviest down.
# On the right, each cell adds up the contact between two classes.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw how unequal the weights are, and where they lie.
left, right = show.panels(2, height=3.8)
heaviest = np.sort(contacts["weight"])[::-1]
held = 100 * heaviest.cumsum() / heaviest.sum()
left.plot(np.linspace(0, 100, len(held)), held, color="k")
left.set(xlabel="heaviest edges (%)", ylabel="their share of all contact (%)")
ends = [classes[contacts[end]].to_numpy() for end in ("source", "target")]
names = sorted(set(classes))
mixing = contacts["weight"].groupby(ends).sum().unstack()
mixing = mixing.reindex(index=names, columns=names).fillna(0)
cells = right.imshow(mixing + mixing.T, cmap="Oranges")
ticks = [show.plain(name, 8) for name in names]
right.set_xticks(range(len(names)), ticks, rotation=90)
right.set_yticks(range(len(names)), ticks)
right.figure.colorbar(cells, label="the row's contact with the column")
inside = ends[0] == ends[1]
print(f"Within a class: {inside.mean():.0%} of the edges,", end=" ")
print(f"and {contacts['weight'][inside].sum() / heaviest.sum():.0%} of the contact.")

# %% [markdown]
# In the school, a tenth of the edges hold over 60% of all the contact. Most edges run
# between classes, but those are brief. Give every edge the mean weight, and a meeting
# in the corridor counts as much as a shared desk. The walls between the classes vanish.

# %%
rows = {}
for name, curves in results.items():
    large = curves.taken_off()
    rows[name] = {
        "R₀": number_of(versions[name], flu),
        "share that take off": large.runs / curves.runs,
        "their mean size": large.cumulative[-1],
        "peak of their mean curve": large["I"].max(),
    }
compared = pd.DataFrame(rows)
if AS_WRITTEN:
    assert abs(compared.loc["R₀"].diff().iloc[-1]) < 0.1
    assert compared.iloc[3, 1] > 1.4 * compared.iloc[3, 0]
compared.round(2)

# %% [markdown]
# An outbreak **takes off** here if it infects at least $\sqrt N$ people besides its
# sources. The two versions of the school have nearly the same $R_0$, so that number
# would not warn us. Yet equal weights give about a quarter more cases, and
# a peak that is more than half as high again. With real weights, an outbreak uses up
# one class and must then wait for a rare jump to the next.
#
# Equal weights also hide *who* is at risk. In the school, the real risk of class 1B is
# over twice that of 4B, and the levelled network shows far less of that gap.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw each class's risk under both versions.
ax = show.panels(xlabel="class", ylabel="chance of being infected", ylim=(0, 1))
for (name, curves), key in zip(results.items(), ["infected", "recovered"]):
    shares = {c: part.final_sizes / part.n_nodes for c, part in curves.groups.items()}
    shares = pd.DataFrame(shares)[names]
    style = {"fmt": "o", "color": show.COLOURS[key], "label": name}
    ax.errorbar(range(len(names)), shares.mean(), 1.96 * shares.sem(), **style)
    if AS_WRITTEN and name == "real weights":
        assert shares["1B"].mean() > 2 * shares["4B"].mean()
ax.set_xticks(range(len(names)), ticks, rotation=45)
ax.legend(loc="lower left");

# %% [markdown]
# ## Does a latent period change how many are infected?
#
# Predict it first, from the function `infection_times`. The latent period appears in
# one place only, where it is added to the time of an attempt. It plays no part in
# *whether* an edge makes an attempt. And in the end a person is infected exactly if some
# chain of attempts leads to them from a source, however slowly. So a latent period
# should change the timing, and leave the law of the final size just as it was.

# %%
diseases = {"none": sl.SIR(BETA, GAMMA, continuous=True)}
for days in (2, 6):
    diseases[f"{days} days"] = sl.SEIR(BETA, 1 / days, GAMMA, continuous=True)
by_latency = {name: outbreaks(school, model) for name, model in diseases.items()}


# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the mean number infectious, and the mean number of cases so far.
def draw_means(named_curves, last_day, title):
    """One line for each set of curves, with the 95% band of its mean."""
    axes = show.panels(2, xlabel="day", xlim=(0, last_day))
    for (name, curves), colour in zip(named_curves.items(), show.shades(3)):
        curves = curves.until(last_day)
        style = {"color": colour, "label": name, "linestyle": "-", "marker": ""}
        for ax, state in zip(axes, ["I", "cumulative"]):
            show.band(ax, curves.t, curves[state], curves.stderr(state), **style)
    axes[0].set_ylabel("mean number infectious")
    axes[1].set_ylabel("mean cases so far")
    axes[0].legend(title=title)


draw_means(by_latency, 160, "latent period")
sizes = pd.DataFrame({name: c.final_sizes for name, c in by_latency.items()})
assert np.ptp(sizes.mean()) <= 6 * sizes.sem().max()
sizes.agg(["mean", "sem"]).rename(index={"mean": "final size", "sem": "±"}).round(1)

# %% [markdown]
# The three final sizes agree within their errors, while the peak comes later and
# lower. That matters to a hospital, and it buys time to act. The argument needs a
# network that stays the same. If the school closes or term ends, a slow outbreak meets
# other contacts than a fast one, and then its size changes too.
#
# ## Is the mean duration all that matters?
#
# A rate of recovery makes a strong claim: that the likeliest moment to recover is the
# very first, and that a case is as far from recovery on day five as on day one. Real
# illnesses last a more regular time. If the infectious period $X$ has any law, we can
# average equation (2) over it:
#
# $$
# T = 1-\mathbb{E}\left[e^{-\beta w X}\right]. \tag{6}
# $$
#
# The exponential function is convex. So by Jensen's inequality the mean of
# $e^{-\beta w X}$ is least, and $T$ greatest, when $X$ does not vary at all. A long
# illness wastes its last days on friends who have already caught it, and so cannot make
# up for a short one. Here are three infectious periods, all with a mean of three days.

# %%
def lasting(period):
    """Our disease, with this law for the infectious period."""
    return sl.Compartments(
        sl.Infect("S", "E", by={"I": BETA}),
        sl.Progress("E", "I", rate=SIGMA),
        sl.Progress("I", "R", after=period),
        continuous=True,
    )


periods = {
    "exponential": stats.expon(scale=3),
    "gamma, shape 4": stats.gamma(4, scale=3 / 4),
    "exactly 3 days": 3,
}
by_period = {name: outbreaks(school, lasting(law)) for name, law in periods.items()}
draw_means(by_period, 80, "infectious period")
table = pd.DataFrame(index=list(periods))
table["R₀"] = [number_of(school, lasting(law)) for law in periods.values()]
table["peak"] = [curves["I"].max() for curves in by_period.values()]
table["final size"] = [curves.cumulative[-1] for curves in by_period.values()]
assert table["R₀"].is_monotonic_increasing
assert not AS_WRITTEN or table["peak"].iloc[2] > 1.7 * table["peak"].iloc[0]
table.round(2)

# %% [markdown]
# With one mean and one $\beta$, the regular disease has a peak nearly twice as high
# in the school. Three things add up. Its $R_0$ is a little larger, by equation (6).
# Fewer of its outbreaks die early, since no case recovers at once. And its generations
# follow each other sooner, since no case lingers. A model with rates can thus badly
# understate the peak.
#
# ## Close a class, or the school? Early, or late?
#
# Now suppose that three children in one class are infectious on day 0. We may send
# that class home for a week, or everyone. A change is written `sl.At(day, ...)`. Here
# it swaps in a network without those people's contacts, and a week later swaps the
# school back in. We assume that children at home meet nobody from the school.

# %%
first_class = classes.value_counts(sort=False).sort_index().index[0]
first_class = "3A" if lesson.on_default else first_class
pupils = classes.index[classes == first_class]
sent_home = {
    "one class": school.without(pupils),
    "school": school.without(classes.index),
}


def with_closure(who, day, days=7, runs=RUNS):
    """Outbreaks in which these people stay at home for a while."""
    changes = [sl.At(day, network=sent_home[who]), sl.At(day + days, network=school)]
    return outbreaks(school, flu, sources=pupils[:3], changes=changes, runs=runs)


left_open = outbreaks(school, flu, sources=pupils[:3])
DAYS = [1, 3, 5, 7, 10, 14, 21, 28, 42]
closures = {who: [with_closure(who, day) for day in DAYS] for who in sent_home}

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the final size against the day of closing.
ax = show.panels(xlabel="first day of the week at home", ylabel="mean final size")
ax.axhline(left_open.cumulative[-1], color="k", lw=0.8, label="no closure")
final = {}
for (who, found), colour in zip(closures.items(), show.shades(2)):
    final[who] = pd.Series([curves.cumulative[-1] for curves in found], DAYS)
    errors = [curves.cumulative_se[-1] for curves in found]
    show.band(ax, DAYS, final[who], errors, color=colour, label=who, linestyle="-")
ax.set_ylim(0, None)
ax.legend(loc="lower right")
if AS_WRITTEN:
    saved = left_open.cumulative[-1] - pd.DataFrame(final)
    assert saved["one class"][1] > 0.6 * saved["school"][1]
    assert saved["one class"][14] < 0.3 * saved["school"][14]

# %% [markdown]
# On day 1, sending home one class does most of what closing the whole school does, for
# a tenth of the lost lessons. But that chance goes quickly. By day 14 the infection has
# nearly always left the class or died out, and closing the class does little. Closing
# the school still helps then, though less than it would have at the start.
#
# A mean hides what a head teacher most wants to know. Here are the sizes of single
# outbreaks, with no closure and with the class sent home on day 3.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the two laws of the final size.
ax = show.panels(xlabel="final size", ylabel="share of outbreaks")
bins = np.linspace(0, school.n_nodes, 25)
shares = np.full(RUNS, 1 / RUNS)
early = closures["one class"][1].final_sizes
ax.hist(early, bins, weights=shares, color="C1", label="class home on day 3")
outline = {"histtype": "step", "color": "k", "label": "no closure"}
ax.hist(left_open.final_sizes, bins, weights=shares, **outline)
ax.legend();

# %% [markdown]
# The closure hardly shrinks the large outbreaks. It makes them *rarer*. If one case
# slips through, the rest of the school is as susceptible as ever. No single outbreak
# looks like the mean, which is why the library has `curves.quantile` and
# `curves.taken_off`. The band round a mean only says how well we know that mean, and
# shrinks to nothing with more runs.
#
# ## Where the reproduction number fails
#
# Seal the classes off from each other: drop every edge between two of them, and raise
# the weights that are left, so that there is as much contact as before. This is the
# policy of "bubbles".

# %%
within = contacts[inside].copy()
within["weight"] *= contacts["weight"].sum() / within["weight"].sum()
bubbles = sl.Network.from_edges(within, weight="weight", nodes=school.nodes)
rows = {}
for name, net in {"school": school, "bubbles": bubbles}.items():
    found = outbreaks(net, flu, sources=sl.Random(1)).final_sizes
    rows[name] = {"R₀": number_of(net, flu), "largest outbreak": found.max()}
sealed = pd.DataFrame(rows)
assert sealed["bubbles"]["largest outbreak"] <= classes.value_counts().max()
assert not AS_WRITTEN or sealed["bubbles"]["R₀"] > sealed["school"]["R₀"]
sealed.round(2)

# %% [markdown]
# In the school $R_0$ has gone *up*, and yet no outbreak can now pass one class.
# Equation (5) describes the first few generations in the place where growth is fastest.
# It assumes that there are always fresh people to infect, and a class soon runs out of
# them. Use $R_0$ to set $\beta$, and judge a policy by simulation.
#
# Our network has limits of its own. It averages two days, has no nights or weekends,
# and leaves out families. `sl.simulate` takes the timed contacts too, if you have them
# for as long as the outbreak lasts.
#
# ## Explore
#
# In JupyterLab this figure has sliders. **Can a longer closure make up for a late
# one?** Each policy has its own panel. Compare one class with the school, or give both
# the same people and compare their timing.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: two policies side by side.
@lru_cache(maxsize=2)
def policy(who, day, days):
    """Its outbreaks, remembered while the other policy's sliders move."""
    return with_closure(who, day, days, runs=300)


def two_policies(
    a_closes="one class",
    a_on_day=2,
    a_for_days=7,
    b_closes="school",
    b_on_day=14,
    b_for_days=7,
):
    """Draw the cases so far under each policy, over those with no closure."""
    axes = show.panels(2, xlabel="day", sharey=True, xlim=(0, 100))
    plans = [(a_closes, a_on_day, a_for_days), (b_closes, b_on_day, b_for_days)]
    for ax, name, (who, day, days) in zip(axes, "AB", plans):
        curves = policy(who, day, days)
        lost = days * (school.n_nodes - sent_home[who].n_nodes)
        cases = curves.cumulative[-1]
        ax.set_title(f"{name}: {cases:.0f} cases, {lost:,} days at home")
        ax.axvspan(day, day + days, color="0.9")
        curves = curves.until(100)
        draw_range(ax, curves, "cumulative", label="median, and 90% of runs")
        ax.plot(usual_course, "k--", lw=1, label="median with no closure")
    axes[0].set(ylabel="cases so far", ylim=(0, school.n_nodes))
    axes[0].legend(loc="upper left")


usual_course = left_open.until(100).quantile(0.5)["cumulative"]
controls = {"closes": list(sent_home), "on_day": (0, 40, 1), "for_days": (1, 28, 1)}
controls = {f"{p}_{name}": values for p in "ab" for name, values in controls.items()}
show.explore(two_policies, **controls)

# %% [markdown]
# <details><summary>Answer</summary>
#
# For the whole school, partly. A closure of three weeks or so outlasts nearly every
# latent and infectious case, so it ends the outbreak where it stands. But it cannot undo
# the cases that came before. A closure of a few days only pauses it. For one class, no:
# once the infection is in other classes, keeping the first at home does little, however
# long it stays there.
#
# </details>

# %% [markdown]
# ## Exercises
#
# **1.** Among the five people, Ben falls ill. What is the chance that he himself would
# infect *both* Ana and Cy, if nobody else got there first? Is it $3/4 \cdot 1/2$? Check
# with `attempts`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# No, because both edges share Ben's infectious period. Neither transmits with chance
# $\gamma/(\gamma + 40\beta) = 1/5$, by equation (3) with their weights added. So at
# least one does with chance $4/5$, and both with chance $3/4 + 1/2 - 4/5 = 0.45$. That
# is more than $3/8$: a long illness is bad for everyone at once.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
counts = [len(list(attempts(five_graph, "Ben", small_flu, rng))) for _ in range(10_000)]
both = np.mean(np.array(counts) == 2)
assert abs(both - 0.45) < 0.025
print(f"both: {both:.3f}")

# %% [markdown]
# **2.** Use equation (6) to find $T$ for Ana and Ben if the infectious period is exactly
# three days. Check it by simulating those two alone, with a model like `lasting`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Here $\beta w X = 3$, so $T = 1-e^{-3} = 0.95$, against $0.75$ with a rate of recovery.
# The law of the period matters most on heavy edges. On a light one, $T$ is nearly
# $\beta w$ times the mean period under any law.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
regular = sl.Compartments(
    sl.Infect("S", "I", by={"I": 1 / 30}),
    sl.Progress("I", "R", after=3),
    continuous=True,
)
friends = five.without(["Cy", "Di", "Eva"])
chance = sl.simulate(friends, regular, sources="Ana", runs=20_000, rng=seed).risk["Ben"]
assert abs(chance - (1 - np.exp(-3))) < 0.008
print(f"T = {chance:.3f}")


# %% [markdown]
# **3.** Write a version of `infection_times` in which all contact stops for good on a
# given day. Among the five, find Di's risk if Cy is the source and that day is 2. Check
# it against `sl.At`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# An attempt after that day fails, and all that it would have caused comes later still.
# So it is enough to run the old function, and drop the late infections. Di needs Cy's
# edge to win its race within two days, which has chance $(1-e^{-4/3})/2 = 0.37$.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def until_closure(graph, source, model, rng, day):
    """The infections of one outbreak, if nobody meets after this day."""
    times = infection_times(graph, source, model, rng)
    return {node: time for node, time in times.items() if time <= day}


found = [until_closure(five_graph, "Cy", small_flu, rng, 2) for _ in range(4000)]
ours = np.mean(["Di" in times for times in found])
apart = sl.At(2, network=five.without(five.labels))
options = {"sources": "Cy", "changes": [apart], "runs": 40_000, "rng": 1}
library = sl.simulate(five, small_flu, **options)
assert abs(library.risk["Di"] - 0.368) < 0.012 and abs(ours - 0.368) < 0.04
print(f"Di's risk: ours {ours:.3f}, library {library.risk['Di']:.3f}")

# %% [markdown]
# **4.** There is vaccine for a fifth of the school. Compare giving it at random with
# giving it to those who have the most contacts, and to those who have the most
# *minutes* of contact. Pass `changes=[sl.At(0, immunise=...)]` to `outbreaks`.
# `sl.influence.degree` adds up the weights, unless the network is `unweighted()`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# In the school both rules leave about a third of the cases that random doses do, and
# there is little to choose between them. Minutes find the children who would infect
# most. Mere numbers of contacts find those who carry it between classes, which matters
# as much.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
doses = school.n_nodes // 5
choices = {
    "at random": sl.Random(doses),
    "most contacts": sl.influence.degree(school.unweighted()).nlargest(doses).index,
    "most minutes": sl.influence.degree(school).nlargest(doses).index,
}
left_over = pd.Series(name="mean final size", dtype=float)
for name, chosen in choices.items():
    curves = outbreaks(school, flu, changes=[sl.At(0, immunise=chosen)])
    left_over[name] = curves.cumulative[-1]
assert not AS_WRITTEN or left_over.iloc[1:].max() < 0.45 * left_over.iloc[0]
left_over.to_frame().round(1)

# %% [markdown]
# **5.** Four cases in ten have no symptoms. Suppose that the others go home, on average
# half a day after they become infectious, and then infect nobody. Write that as
# `sl.Compartments`. Does it stop outbreaks?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The mean time that a case spends infectious in school falls from 3 days to about
# $0.4 \cdot 3 + 0.6 \cdot 0.5 = 1.5$. That roughly halves $R_0$, which in the school
# leaves it just above 1. Outbreaks are far smaller, and now it is the cases with no
# symptoms that keep them going.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
going_home = sl.Compartments(
    sl.Infect("S", "E", by={"I": BETA, "A": BETA}),
    sl.Progress("E", {"I": 0.6, "A": 0.4}, rate=SIGMA),
    sl.Progress("I", "home", rate=2),
    sl.Progress("A", "R", rate=GAMMA),
    continuous=True,
)
halved = number_of(school, going_home)
mean_size = outbreaks(school, going_home, source_state="E").cumulative[-1]
assert not AS_WRITTEN or 1 < halved < 1.3
print(f"R₀ = {halved:.2f}, and the mean final size is {mean_size:.0f}")

# %% [markdown]
# ## Summary
#
# - An edge of weight $w$ is $w$ contacts. Equal weights can leave $R_0$ as it was, and
#   still overstate the size and the peak, and hide who is at risk.
# - In continuous time we simulate exactly, by taking attempts in their order.
# - On a fixed network, a latent period changes the timing but not the final size. The
#   law of the infectious period changes both.
# - A small closure works only if it is early, and then by making large outbreaks rarer.
#   Look at the range of outbreaks, and not just at their mean.
#
# ## References
#
# - J. Stehlé and others (2011). High-resolution measurements of face-to-face contact
#   patterns in a primary school. *PLoS ONE* 6, e23176.
# - V. Gemmetto, A. Barrat and C. Cattuto (2014). Mitigation of infectious disease at
#   school: targeted class closure vs school closure. *BMC Infectious Diseases* 14, 695.
# - The school's data are from SocioPatterns, under the licence CC BY-NC-SA 3.0.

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
# # 7. Back from an outbreak
#
# Every lesson so far began with the rates and the source, and asked what would happen.
# A real outbreak comes the other way round. We see who fell ill, and nobody tells us
# $\beta$, $\gamma$, or where it began.
#
# One idea answers all three: ask **how likely each explanation makes what we saw**. We
# work that out by hand on four people, and then use it on two real outbreaks, of
# measles in a village and of influenza in a school.
#
# **You need** conditional probability, and SIR from [lesson 0](00_your_network.ipynb).
# The real outbreaks use the latent period and the continuous time of
# [lesson 6](06_your_disease.ipynb). **It runs** in about a minute.

# %% tags=["parameters"]
network = "dolphins"  # for the source: a name from sl.datasets.catalog(), or a path
beta = 0.2  # the chance of transmission in one step, on that network
gamma = 0.1  # the chance of recovery in one step
seed = 0
size = "quick"  # "paper" tries ten times as many outbreaks

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Check the parameters, and load the network.
from collections import Counter
from functools import cache
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats

import spreadlib as sl
from spreadlib import display as show
from spreadlib.lesson import Lesson

disease = sl.SIR(beta, gamma)
lesson = Lesson(network, seed, size, default="dolphins", otherwise="karate")
net = lesson.simple()
if net.n_nodes > 80:
    whole = net.to_networkx()
    nearest = list(islice(nx.bfs_tree(whole, net.labels[0]), 80))
    net = sl.Network.from_networkx(whole.subgraph(nearest))
    print("Using the 80 nodes nearest to the first, so that we can draw them.")
places = show.layout(net)
AS_WRITTEN = lesson.on_default and (beta, gamma) == (0.2, 0.1)

# %% [markdown]
# On the left is an outbreak, seen once, four steps after it began. Some nodes are ill,
# and some have recovered. Which was the first? On the right is the answer that we shall
# learn to give: a chance for each node. The ring marks the true source, which the
# method was not told. It need not be the favourite: chance has a large part in this.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Make outbreaks whose source we know, and draw one beside its chances.
@cache
def puzzle(number, time):
    """The true source of an outbreak, and who is ill or has recovered at this time."""
    rng = np.random.default_rng([seed, number])
    history = sl.outbreak(net, disease, steps=time, rng=rng)
    over = history["recovered"].notna()
    seen = {"infected": history.index[~over], "recovered": history.index[over]}
    return history.index[0], seen


@cache
def solved(number, time, effort=0.1):
    """Each node's chance of being that outbreak's source."""
    _, seen = puzzle(number, time)
    return sl.infer.source(net, disease, time=time, rng=seed, effort=effort, **seen)


def draw_snapshot(ax, seen, **options):
    """Colour each node by its state."""
    colours = pd.Series(show.COLOURS["susceptible"], net.labels)
    for state, nodes in seen.items():
        colours.loc[nodes] = show.COLOURS[state]
    show.draw_network(ax, net, positions=places, colour=list(colours), **options)
    ax.set_title("ill (red), recovered (grey), or neither (blue)")


def draw_chances(ax, found, truth, **options):
    """Shade each node by its chance, and ring the true source."""
    chances = found.chances.reindex(net.labels)
    options |= {"colour": chances, "ringed": [truth], "cmap": "YlOrRd", "vmin": 0}
    nodes = show.draw_network(ax, net, positions=places, **options)
    ax.figure.colorbar(nodes, ax=ax, label="chance of being the source", shrink=0.8)


def n_cases(number, time):
    """How many that outbreak has infected by then."""
    return sum(map(len, puzzle(number, time)[1].values()))


def dullness(number):
    """How far that outbreak is from a good example, with a few who have recovered."""
    nobody_recovered = puzzle(number, 4)[1]["recovered"].empty
    return nobody_recovered, abs(n_cases(number, 4) - net.n_nodes / 4)


EXAMPLE = min(range(20), key=dullness)
truth, seen = puzzle(EXAMPLE, 4)
left, right = show.panels(2, height=3.8)
draw_snapshot(left, seen)
draw_chances(right, solved(EXAMPLE, 4), truth)

# %% [markdown]
# ## A likelihood by hand
#
# Ana, Ben and Cy all know each other, and Di knows only Cy. A nurse has kept a **line
# list**: one line for each case, with the steps at which they fell ill and recovered. Di
# is not on it. Nobody saw who infected whom.

# %%
friends = nx.Graph([("Ana", "Ben"), ("Ana", "Cy"), ("Ben", "Cy"), ("Cy", "Di")])
corners = [(0, 1), (0, -1), (1, 0), (2, 0)]
show.draw_network(show.panels(height=2), friends, positions=corners)
listed = pd.DataFrame(
    {"infected": [0, 1, 2], "recovered": [2, 3, 3]}, index=["Ana", "Ben", "Cy"]
)
listed

# %% [markdown]
# How likely was exactly this list? Go through it step by step, and look only at those
# who are still susceptible. One who has $k$ ill neighbours escapes them all with chance
# $(1-\beta)^k$.
#
# | Step | Ill | What happened | Its chance |
# |---|---|---|---|
# | 0 to 1 | Ana | Ben caught it, and Cy escaped | $\beta\,(1-\beta)$ |
# | 1 to 2 | Ana, Ben | Cy caught it, from one or both | $1-(1-\beta)^2$ |
# | 2 to 3 | Ben, Cy | Di escaped | $1-\beta$ |
#
# Recovery has its own tosses. Ana and Ben each failed once and then recovered, and Cy
# recovered at the first try. Each step depends only on the state before it, so the
# chances multiply:
#
# $$
# L(\beta,\gamma) = \beta^2(2-\beta)(1-\beta)^2 \;\times\; \gamma^3(1-\gamma)^2. \tag{1}
# $$
#
# The list is now fixed, and the rates are what varies. Read that way, the chance is
# called the **likelihood**, and our estimate is the place where it is greatest. The two
# factors can be maximised apart. Setting the slope of $\log L$ to zero gives
# $\gamma = 3/5$, the recoveries over the tries, and $5\beta^2 - 11\beta + 4 = 0$, or
# $\beta = 0.46$.
#
# Notice that the escapes count as much as the cases. Without them, $\beta = 1$ would
# explain everything. So a line list is of use only with the network of those who stayed
# well. Here is the same table as code, for any list.

# %%
def log_likelihood(graph, cases, beta):
    """The log of the chance of these infections and escapes."""
    total = 0.0
    for t in range(cases["recovered"].max()):
        ill = set(cases.index[(cases["infected"] <= t) & (t < cases["recovered"])])
        for node in graph:
            falls_ill = cases["infected"].get(node, np.inf)
            if falls_ill > t:
                escapes = (1 - beta) ** len(ill.intersection(graph[node]))
                total += np.log(1 - escapes if falls_ill == t + 1 else escapes)
    return total


betas = np.linspace(0.001, 0.999, 999)
curve = log_likelihood(friends, listed, betas)
assert np.allclose(np.exp(curve), betas**2 * (2 - betas) * (1 - betas) ** 2)
print(f"the likeliest β is {betas[curve.argmax()]:.2f}")

# %% [markdown]
# Three cases cannot fix $\beta$ very well, and we should say how badly. Values whose
# likelihood is nearly the greatest fit nearly as well. With many cases the estimate
# $\hat\beta$ is close to normal, and $\log L$ close to a parabola. A normal density has
# fallen by $1.96^2/2$ in its logarithm at the ends of its 95% range. So we keep every
# $\beta$ with
#
# $$
# \log L(\hat\beta) - \log L(\beta) \le 1.92. \tag{2}
# $$
#
# If other parameters are tangled with $\beta$, we first set them to their best for each
# value of it. The result is called a **profile interval**. `sl.infer.rates` finds it.

# %%
drop = stats.norm.ppf(0.975) ** 2 / 2
plausible = betas[curve >= curve.max() - drop]
small = sl.infer.rates(friends, sl.SIR(0.5, 0.5), history=listed)
assert np.allclose(small.interval["beta"], plausible[[0, -1]], atol=0.002)
small.to_frame().round(2)

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the likelihood of our list, and of a long one with the same rates.
town = sl.generators.erdos_renyi(300, 4, rng=seed)
long_list = sl.outbreak(town, small.model, sources=range(5), rng=seed)
long_curve = log_likelihood(town.to_networkx(), long_list, betas)
ax = show.panels(xlabel="β", ylabel="log L, less its maximum", ylim=(-6, 0.4))
ax.plot(betas, curve - curve.max(), label="our 3 cases")
ax.plot(betas, long_curve - long_curve.max(), label=f"{len(long_list)} simulated cases")
ax.axhline(-drop, color="0.4", ls=":", label="the interval lies above this")
show.legend_above(ax)

# %% [markdown]
# The same reasoning says who infected whom. Cy had two ill neighbours, each as likely
# as the other. In general, if neighbour $j$ transmits to case $i$ at the rate
# $\lambda_{ji}$ at that moment, then the first attempt to arrive is $j$'s with chance
#
# $$
# P(j \text{ infected } i) = \frac{\lambda_{ji}}{\sum_k \lambda_{ki}}. \tag{3}
# $$
#
# ## Measles in Hagelloch
#
# In the winter of 1861, measles reached the village of Hagelloch, near Tübingen.
# Pfeilsticker recorded 188 children: when their fever began, when the rash came, their
# family, and which of the school's two classes they were in. Did it spread at home, or at
# school?
#
# Nobody sees an infection, so we must supply that from what is known of measles. We
# take each child to be infected ten days before the fever, and infectious from the day
# before the fever until three days after the rash.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Load the record. If it is not at hand, make up a village.
def groups(labels):
    """The network in which children with the same label all meet. NaN is no label."""
    graph = nx.empty_graph(labels.index)
    for _, members in labels.groupby(labels):
        graph.add_edges_from(combinations(members.index, 2))
    return graph


def made_up_village():
    """A record like Hagelloch's, from an outbreak in 63 families."""
    people = pd.DataFrame({"family_ID": np.arange(189) // 3})
    people["class"] = np.random.default_rng(0).choice([0, 0, 0, 1, 2, 2], 189)
    weights = {"family_ID": 100, "class": 15}
    rows = [(*edge, 1) for edge in combinations(people.index, 2)]
    for name, weight in weights.items():
        labels = people[name].mask((people[name] == 0) & (name == "class"))
        rows += [(*edge, weight) for edge in groups(labels).edges]
    model = sl.Compartments(
        sl.Infect("S", "E", by={"I": 0.002}),
        sl.Progress("E", "I", after=9),
        sl.Progress("I", "R", after=8),
    )
    contacts = sl.Network.from_edges(rows, weight=True)
    history = sl.outbreak(contacts, model, sources=0, source_state="E", rng=0)
    fever = history["infected"].astype(int) + 10
    return people.assign(fever=fever, rash=fever + 4, infector=history["by"]).loc[
        history.index
    ]


try:
    children = sl.datasets.outbreak("measles_hagelloch_1861")
    first_day = children["date_of_prodrome"].min() - pd.Timedelta(days=10)
    children["fever"] = (children["date_of_prodrome"] - first_day).dt.days
    children["rash"] = (children["date_of_rash"] - first_day).dt.days
    REAL_VILLAGE = True
except sl.datasets.Unavailable:
    print("Hagelloch's record is not at hand, so this village is made up.")
    children, REAL_VILLAGE = made_up_village(), False

# %%
def measles_list(incubation=10):
    """When each child was infected, turned infectious, and stopped being so."""
    times = {
        "infected": children["fever"] - incubation,
        "infectious": children["fever"] - 1,
        "recovered": children["rash"] + 3,
    }
    return pd.DataFrame(times)


measles_list().head(3)

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the new fevers by day, for each class.
names = {1: "class 1", 2: "class 2", 0: "not at school"}
fevers = [children.loc[children["class"] == number, "fever"] for number in names]
ax = show.panels(xlabel="day", ylabel="new fevers")
days = np.arange(children["fever"].max() + 2) - 0.5
ax.hist(fevers, days, stacked=True, label=list(names.values()))
ax.legend();

# %% [markdown]
# It came in waves, about ten days apart: each is the offspring of the last. Class 1 went
# down almost all at once.
#
# We now give the children four networks, and each its own $\beta$. A child escapes a day
# only by escaping in all of them, so the factor $(1-\beta)^k$ becomes
#
# $$
# (1-\varepsilon)\prod_{\text{networks } n}(1-\beta_n)^{k_n}. \tag{4}
# $$
#
# The **outside** chance $\varepsilon$ is for infections that no ill child can explain.
# We need it: the last case came weeks after all the others, and without $\varepsilon$
# the whole list would have likelihood 0.

# %%
networks = {
    "family": groups(children["family_ID"]),
    "class 1": groups(children["class"].where(children["class"] == 1)),
    "class 2": groups(children["class"].where(children["class"] == 2)),
    "village": nx.complete_graph(children.index),
}
measles = sl.SEIR(beta=0.1, sigma=1 / 9, gamma=1 / 8)


def fit_measles(networks, incubation=10):
    """Fit the chances of transmission. We supplied the periods, so we leave those."""
    cases = measles_list(incubation)
    return sl.infer.rates(networks, measles, history=cases, fit=[*networks, "outside"])


village = fit_measles(networks)
village.to_frame().round(4)

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the chances, and count the routes of the likeliest infectors.
def route(child, infector):
    """The closest tie between two children."""
    if pd.isna(infector):
        return "outside"
    return next(name for name, g in networks.items() if g.has_edge(child, infector))


recorded = children["infector"].dropna()
inferred = village.infectors["infector"].reindex(recorded.index)
routes = pd.DataFrame(
    {
        name: Counter(route(child, infector) for child, infector in infectors.items())
        for name, infectors in {"inferred": inferred, "recorded": recorded}.items()
    }
).reindex(list(networks))
rates = village.to_frame().loc[list(networks)]
left, right = show.panels(2)
errors = [rates["estimate"] - rates["low"], rates["high"] - rates["estimate"]]
left.errorbar(rates.index, rates["estimate"], errors, fmt="ko", capsize=3)
left.set(yscale="log", ylabel="β, for one pair and one day")
routes.plot.bar(ax=right, rot=0, ylabel="cases by the infector's tie");

# %% [markdown]
# An ill brother or sister passed it on with a chance of about one in four each day. That
# is twice the chance for a classmate in class 1, and a hundred times that for a child
# with neither tie. But a child has few siblings, and dozens of classmates. So the two
# classes caused about as many cases as the home, as the right panel shows.
#
# That panel also has a second opinion. In 1992 Oesterle went through the record, and
# named a likely infector for nearly every child. How often does equation (3) name the
# same one?

# %%
def n_infectious(day):
    """How many children could have caused an infection on this day."""
    cases = measles_list()
    return ((cases["infectious"] < day) & (day <= cases["recovered"])).sum()


same = (inferred == recorded).fillna(False).astype(bool)
sure = village.infectors["chance"].reindex(recorded.index) > 0.5
suspects = measles_list()["infected"][recorded.index].map(n_infectious)
agreement = {
    "all cases": same.mean(),
    "where our chance is above a half": same[sure].mean(),
    "a blind guess among the infectious": (1 / suspects[suspects > 0]).mean(),
}
assert not REAL_VILLAGE or 0.45 < agreement["all cases"] < 0.55
pd.Series(agreement, name="share that agree").to_frame().round(2)

# %% [markdown]
# Half agree, which is far better than guessing, and more do where the method is sure.
# Do not read the rest as our mistakes. Oesterle did not see the infections either, and
# worked from the same dates. And when five classmates are ill at once, no method can
# tell which it was.
#
# One limit is in the data: they list only the cases. If some children escaped, their
# escapes are missing from our likelihood, and every $\beta$ is too high.
#
# ## Influenza, from counts alone
#
# In January 1978 influenza went through an English boarding school of 763 boys. All we
# have is the number in bed each day. The likelihood would now be a sum over every line
# list that gives those counts, and there are far too many.
#
# But we can still simulate. Try many values of the rates, and **keep those whose
# outbreak looks like the real one**. A value is kept in proportion to how often it makes
# such an outbreak, which is nearly its likelihood. This is **approximate Bayesian
# computation**. Nobody recorded the boys' contacts, so we give each about 20 at random.

# %%
in_bed = sl.datasets.outbreak("influenza_england_1978_school")["in_bed"]
school = sl.generators.erdos_renyi(763, 20, rng=seed)


def distance(beta, gamma, rng):
    """How far one simulated outbreak is from the record, in boys a day."""
    model = sl.SIR(beta, gamma, continuous=True)
    run = sl.simulate(school, model, sources=sl.Random(3), steps=13, runs=1, rng=rng)
    return np.sqrt(np.mean((run["I"] - in_bed) ** 2))


rng, RATES = np.random.default_rng(seed), ["beta", "gamma"]
logs = rng.uniform(np.log([0.03, 0.15]), np.log([0.3, 1.5]), size=(1500, 2))
tries = pd.DataFrame(np.exp(logs), columns=RATES)
tries["distance"] = [distance(*values, rng) for values in tries.to_numpy()]
kept = tries.nsmallest(20, "distance")
kept.median().round(3).to_frame("median of those kept")

# %% [markdown]
# The library does the same with less waste. It narrows its search in rounds, and learns
# which features of a curve tell most about each rate.
#
# It also allows for a bias. From three boys an outbreak can die at once, and then nobody
# writes to a journal. We are looking at this one *because* it took off. So each value of
# the rates is judged only by those of its outbreaks that take off too.

# %%
guess = sl.SIR(0.1, 0.5, continuous=True)
flu = sl.infer.rates(school, guess, ill=in_bed, rng=seed)
assert all(kept[name].min() < flu.estimate[name] < kept[name].max() for name in RATES)
flu

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw our tries, and the library's fit.
left, right = show.panels(2)
left.plot(tries["beta"], tries["gamma"], ".", color="0.85", label="tried")
left.plot(kept["beta"], kept["gamma"], "k.", label="kept")
left.plot(*flu.estimate, "X", color=show.COLOURS["infected"], ms=9, label="library")
left.set(xlabel="β", ylabel="γ", xscale="log", yscale="log")
left.set_xticks([0.03, 0.1, 0.3], ["0.03", "0.1", "0.3"])
left.set_yticks([0.15, 0.5, 1.5], ["0.15", "0.5", "1.5"])
left.minorticks_off()
left.legend(frameon=True)
flu.plot(right).set(xlabel="day", ylabel="boys in bed", ylim=(0, 470));

# %% [markdown]
# ### A forecast from five days
#
# The school's doctor would have liked this answer sooner. Give the method only the first
# five days, and ask what comes next. We do it twice: once fitting both rates, and once
# knowing that flu keeps a boy in bed for about two days, so that $\gamma = 0.5$.

# %%
axes = show.panels(2, sharey=True, ylim=(0, 1050))
choices = {"β and γ fitted": None, "γ known": "beta"}
for ax, (title, names) in zip(axes, choices.items()):
    with sl.doubts() as warned:
        early = sl.infer.rates(school, guess, ill=in_bed[:5], fit=names, rng=seed)
        early.plot(ax, steps=9)
    ax.plot(in_bed[5:], "ko", markerfacecolor="white", label="what happened")
    ax.set(title=title, xlabel="day", ylabel="boys in bed")
    ax.get_legend().remove()
    print(f"{title}: {warned[0] if warned else 'no warning'}")
axes[1].legend();

# %% [markdown]
# With both rates free the forecast is useless, and the library warns of it. Early on,
# the number ill grows like $e^{rt}$, where for $k$ contacts each
#
# $$
# r \approx (k-1)\beta - \gamma. \tag{5}
# $$
#
# Each case brings $k$ new edges to susceptible boys. An edge is lost when it transmits
# or its case recovers, and that balance gives $r$. Five days show $r$ well, and little
# else. A slow disease from which nobody recovers has the same $r$ as a fast one that is
# soon over, and a very different future. One outside fact, the two days in bed, removes
# most of that doubt. The peak is then right, though the band is too narrow: the real
# outbreak stayed above it for a few days.
#
# ### Where it fails
#
# The fit to all 14 days looked good. Test it on a fact that it has not seen: in all, 512
# of the boys fell ill.

# %%
again = sl.simulate(school, flu.model, sources=sl.Random(3), runs=500, rng=seed)
low, high = again.taken_off().quantile([0.025, 0.975])["cumulative"].iloc[-1]
assert low > 600
print(f"The fitted model infects {low:.0f} to {high:.0f} boys.")

# %% [markdown]
# That is far too many. An interval holds only the doubt *within* a model, and ours is
# wrong somewhere. Perhaps some boys were immune, or had it too mildly to go to bed. And
# a boy in bed hardly meets 20 others: he probably did his infecting before he got there.
# **A curve that fits does not show that the model is true.**
#
# ## Bayes' rule for the source
#
# Now let the rates be known, and the source not. We have one **snapshot**, of who is ill
# at one time. Before we look, each node has some chance of being the source, its
# **prior**. Bayes' rule multiplies that by the likelihood, and scales the results to add
# to 1:
#
# $$
# P(v \mid \text{snapshot}) =
# \frac{P(v)\,P(\text{snapshot} \mid v)}{\sum_u P(u)\,P(\text{snapshot} \mid u)}. \tag{6}
# $$
#
# Go back to the four friends, with equal priors and no recovery. After one step Ana, Ben
# and Cy are ill, and Di is not. If Ana began it, she infected both the others, with
# chance $\beta^2$. The same goes for Ben. If it was Cy, he must also have *missed* Di,
# which makes $\beta^2(1-\beta)$. So
#
# $$
# P(\text{Cy} \mid \text{snapshot}) = \frac{1-\beta}{3-\beta}, \tag{7}
# $$
#
# which for $\beta = 1/2$ is $1/5$, against $2/5$ for each of the others. The most central
# of the three is the *least* likely. Again it is the one who stayed well who tells us.
#
# After two steps or more, many histories end in the same snapshot, and we must add up
# their chances. We can do so by carrying forward the chance of each set of ill people.

# %%
def next_sets(graph, ill, beta):
    """Each set that can be ill one step later, with its chance."""
    chances = {ill: 1.0}
    for node in set(graph) - ill:
        escapes = (1 - beta) ** len(ill.intersection(graph[node]))
        caught = {group | {node}: p * (1 - escapes) for group, p in chances.items()}
        chances = caught | {group: p * escapes for group, p in chances.items()}
    return chances


def snapshot_chance(graph, source, snapshot, steps, beta):
    """The chance that just these are ill, so many steps after this source."""
    now = {frozenset([source]): 1.0}
    for _ in range(steps):
        before, now = now, Counter()
        for ill, chance in before.items():
            for later, step_chance in next_sets(graph, ill, beta).items():
                now[later] += chance * step_chance
    return now[frozenset(snapshot)]


def source_chances(graph, snapshot, steps, beta):
    """Equation (6), with equal priors."""
    chances = [snapshot_chance(graph, v, snapshot, steps, beta) for v in graph]
    return pd.Series(chances, list(graph)) / sum(chances)


three = ["Ana", "Ben", "Cy"]
by_steps = {steps: source_chances(friends, three, steps, 0.5) for steps in (1, 2, 4)}
assert np.allclose(by_steps[1], [0.4, 0.4, 0.2, 0])
pd.DataFrame(by_steps).rename_axis(columns="steps").round(3)

# %% [markdown]
# The longer Di stays well, the less likely it is that her friend Cy was ill all along.
#
# There are $2^N$ sets, so this stops at about fifteen people. Simulating until we hit the
# snapshot is no better, since we would never hit it. The library instead walks among the
# histories that *already* end in the snapshot. It proposes a small change, such as one
# node falling ill a step sooner, and accepts it with chance
#
# $$
# \min\left(1, \frac{L(\text{new history})}{L(\text{old history})}\right), \tag{8}
# $$
#
# where $L$ is the likelihood of a line list, as in equation (1). This is the
# **Metropolis rule**. If a change and its reverse are proposed equally often, then moves
# between two histories balance when each is visited in proportion to its $L$. So the
# share of the walk in which $v$ is first tends to equation (6). A walk can get stuck, so
# the library makes four, and warns if they disagree.

# %%
walked = sl.infer.source(friends, sl.SI(0.5), infected=three, time=2, rng=seed)
both = pd.DataFrame({"ours": by_steps[2], "library": walked.chances})
assert np.allclose(both["ours"], both["library"], atol=0.04)
both.round(3)

# %% [markdown]
# The fewest nodes that hold 90% of the chance are a **credible set**. It is the list of
# those whom an investigator should visit. Here it is for the outbreak of our first
# figure.

# %%
found = solved(EXAMPLE, 4)
print(f"{n_cases(EXAMPLE, 4)} cases; the true source is {truth}")
print("90% credible set:", found.credible(0.9))

# %% [markdown]
# ## The trace fades
#
# How long does an outbreak remember its source? We start many from random nodes, look at
# each after some steps, and count how often the true source is among a method's top
# five. Two quicker methods run beside ours:
#
# - The **Jordan centre** is the node whose furthest case is nearest. It ignores the
#   rates, and those who stayed well.
# - **Message passing**, from [lesson 1](01_spindle.ipynb), gives each node's chance of
#   its observed state from each possible source. Lokhov and others multiply those
#   chances, as if the nodes were independent.

# %%
def in_top_five(scores, node):
    """The chance that it is among the best five, if ties are broken at random."""
    better, tied = (scores > scores[node]).sum(), (scores == scores[node]).sum()
    return np.clip((5 - better) / tied, 0, 1)


def trial(number, time):
    """How each method does on one outbreak."""
    truth, seen = puzzle(number, time)
    found = solved(number, time, effort=0.02)
    messages = sl.infer.message_passing(net, disease, time=time, **seen)
    return {
        "time": time,
        "Bayes' rule": in_top_five(found.chances, truth),
        "message passing": in_top_five(messages, truth),
        "Jordan centre": in_top_five(-sl.infer.jordan_centre(net, **seen), truth),
        "five cases at random": min(1, 5 / n_cases(number, time)),
        "cases": n_cases(number, time),
        "credible set": len(found.credible(0.9)),
        "covered": truth in found.credible(0.9),
    }


TIMES, OUTBREAKS = (2, 4, 6, 10, 16), lesson.pick(40, 400)
with sl.doubts() as unsure:
    trials = pd.DataFrame([trial(n, time) for time in TIMES for n in range(OUTBREAKS)])
covered = trials["covered"].mean()
assert not AS_WRITTEN or covered > 0.8
print(f"The 90% set held the source in {covered:.0%} of {len(trials)} snapshots.")
print(f"With so little effort, {len(unsure)} of the searches did not converge.")

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the successes, and the size of the credible set.
means, errors = trials.groupby("time").mean(), trials.groupby("time").sem()
left, right = show.panels(2, xlabel="steps since the start", xticks=TIMES)
keys = {"message passing": "message_passing", "Jordan centre": "degree"}
best, colour = "Bayes' rule", show.COLOURS["infected"]
left.errorbar(TIMES, means[best], errors[best], fmt="o-", color=colour, label=best)
for name, key in (keys | {"five cases at random": "random"}).items():
    show.theory(left, TIMES, means[name], key, label=name)
left.set(ylabel="source in the top five", ylim=(-0.1, 1.05))
left.legend(loc="lower left", fontsize=8, labelspacing=0.2)
right.plot(means["cases"], "ko-", label="cases")
right.plot(means["credible set"], "o-", color=colour, label="90% credible set")
right.set(ylabel="nodes, on average", ylim=(0, None))
right.legend();

# %% [markdown]
# Every method fades, and the bars, of one standard error, show that we should not rank
# close rivals on so few outbreaks. The fading is no fault of the methods. If the model is
# right, nothing can beat Bayes' rule on average. Once the outbreak has filled the
# network, it looks much the same from whichever node it began. What is left is a weak
# clue: those who have recovered were probably ill early. The curves stay as high as they
# do partly because some outbreaks die while they are small.
#
# What Bayes' rule adds is that it *knows* when it does not know. Its credible set grows
# as the trace fades, and goes on holding the source about nine times in ten.
#
# ## Explore
#
# In JupyterLab this figure has controls. **Can you find the source?** Choose an outbreak
# and a time, pick your guess, and only then reveal the answer. What makes a good clue?

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: guess the source.
NODES = net.labels.tolist()


def guess_the_source(outbreak=EXAMPLE, time=4, guess=NODES[-1], answer="hidden"):
    """Draw a snapshot with the guess ringed, and the chances once they are revealed."""
    truth, seen = puzzle(outbreak, time)
    left, right = show.panels(2, height=4.4)
    draw_snapshot(left, seen, ringed=[guess])
    if answer == "hidden":
        show.draw_network(right, net, positions=places, labels=True, title="who is who")
        return
    with sl.doubts():
        found = solved(outbreak, time, effort=0.02)
    draw_chances(right, found, truth)
    yours, true = found.chances[guess], found.chances[truth]
    right.set_title(f"your guess had {yours:.0%}, and the true source {true:.0%}")


show.explore(
    guess_the_source,
    outbreak=(0, 19, 1),
    time=(1, 12, 1),
    guess=NODES,
    answer=["hidden", "revealed"],
)

# %% [markdown]
# <details><summary>Answer</summary>
#
# Look for a case near the middle of the others, with few neighbours who are still well.
# The source has had the longest to infect its neighbours, and the longest to recover, so
# a recovered node is a better guess than an ill one. A hub with many well neighbours is a
# poor guess, however central. Even the best guess is often wrong, and the more so the
# later you look.
#
# </details>

# %% [markdown]
# ## Exercises
#
# **1.** Suppose that Di fell ill too, at step 3, and recovered at step 4. Write down the
# new likelihood of $\beta$, and find its maximum. Check it with `sl.infer.rates`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Di's escape becomes an infection, so one factor $1-\beta$ becomes $\beta$, and
# $L = \beta^3(2-\beta)(1-\beta)$. Its slope is zero where
# $5\beta^2 - 12\beta + 6 = 0$, at $\beta = 0.71$. With so few data, one person moves the
# estimate a long way.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
with_di = listed.copy()
with_di.loc["Di"] = [3, 4]
estimate = sl.infer.rates(friends, sl.SIR(0.5, 0.5), history=with_di).estimate["beta"]
assert np.isclose(estimate, (6 - np.sqrt(6)) / 5, atol=1e-4)
print(f"β = {estimate:.3f}")

# %% [markdown]
# **2.** Our ten days from infection to fever were an assumption. Fit Hagelloch with 8 to
# 12 days, using `fit_measles`. Which conclusions survive?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# In Hagelloch the order always holds: the family, class 1, class 2, the village. But the
# values change by a factor of two or so, which is more than their intervals allow. Here
# the assumption matters as much as chance does, and no interval shows that.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
varied = pd.DataFrame({n: fit_measles(networks, n).estimate for n in range(8, 13)})
falls = varied.loc[list(networks)].diff().iloc[1:] < 0
assert not REAL_VILLAGE or falls.all(axis=None)
varied.rename_axis(columns="days").round(4)

# %% [markdown]
# **3.** Do the two classes really differ? Fit one network for both, and compare the
# `log_likelihood` of the two fits. By equation (2), one more parameter that is of no use
# gains more than 1.92 only one time in twenty.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# In Hagelloch the gain is far above 1.92, so chance does not explain the difference. The
# test does not say what does. One very infectious child in class 1 would look much the
# same as a crowded room.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
simpler = {name: networks[name] for name in ("family", "village")}
simpler["class"] = nx.compose(networks["class 1"], networks["class 2"])
gain = village.log_likelihood - fit_measles(simpler).log_likelihood
assert not REAL_VILLAGE or gain > 10
print(f"a β for each class gains {gain:.1f}")

# %% [markdown]
# **4.** Write a source finder that only simulates. From each of the four friends, make
# many outbreaks of two steps with `sl.outbreak`, and count those that end with just Ana,
# Ben and Cy ill. Compare it with `source_chances`. Why would it fail on 60 nodes?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Each count estimates $P(\text{snapshot} \mid v)$, so the counts' shares estimate
# equation (6). Here up to half of the runs hit. On 60 nodes a snapshot is one of
# very many, each so unlikely that every count would be 0.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def hits(source, runs=400):
    """How many outbreaks from this source end in the snapshot."""
    options = {"sources": source, "steps": 2, "rng": rng}
    ends = (sl.outbreak(four, sl.SI(0.5), **options).index for _ in range(runs))
    return sum(set(ill) == set(three) for ill in ends)


four = sl.Network.from_networkx(friends)
counts = pd.Series({source: hits(source) for source in friends})
assert np.allclose(counts / counts.sum(), by_steps[2], atol=0.08)
pd.DataFrame({"hits": counts, "share": counts / counts.sum(), "exact": by_steps[2]})

# %% [markdown]
# **5.** Cy has just come back from abroad, which makes him five times as likely as each
# of the others to be the source, before we look. What is his chance after the snapshot
# at one step, with $\beta = 1/2$? Check it with `prior=`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The likelihoods of Ana, Ben and Cy are as $2:2:1$. Times the priors they are as
# $2:2:5$, so Cy has $5/9$. He is now the likeliest, though the snapshot itself still
# speaks against him: he began with $5/8$.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
prior = {"Ana": 1, "Ben": 1, "Cy": 5, "Di": 1}
options = {"infected": three, "time": 1, "prior": prior, "rng": seed}
chance = sl.infer.source(friends, sl.SI(0.5), **options).chances["Cy"]
assert abs(chance - 5 / 9) < 0.04
print(f"Cy: {chance:.2f}")

# %% [markdown]
# ## Summary
#
# - The likelihood of a line list is a product over infections and escapes. Its maximum
#   gives the rates, and its width their intervals.
# - From counts alone, simulate, and keep what looks like the record. Early growth gives
#   one combination of the rates, and a forecast needs more.
# - An interval assumes that the model is right. Vary the assumptions, and test the fit on
#   something that it has not seen.
# - Bayes' rule gives each node's chance of being the source. Those who stayed well are
#   evidence too, and the trace fades as the outbreak fills the network.
#
# For your own outbreak, see [the manual](../docs/inference.md).
#
# ## References
#
# - A. Y. Lokhov, M. Mézard, H. Ohta and L. Zdeborová (2014). Inferring the origin of an
#   epidemic with a dynamic message-passing algorithm. *Physical Review E* 90, 012801.
# - P. J. Neal and G. O. Roberts (2004). Statistical inference and model selection for the
#   1861 Hagelloch measles epidemic. *Biostatistics* 5, 249.
# - Influenza in a boarding school (1978). *British Medical Journal* 1, 587.
# - The measles record is by Pfeilsticker (1863) and Oesterle (1992). Both data sets are
#   as in the R package *outbreaks*.

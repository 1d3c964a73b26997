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
# # 1. How many are infected by when?
#
# Start an infection at one node of a network, and let it cross each edge with chance
# $\beta$ in every step. How many nodes have it after $t$ steps? Simulation will tell
# us, but not why.
#
# Mou and colleagues (2024) noticed that most of the answer lies in one simple shape:
# how many nodes are one link from the source, how many are two links away, and so on.
# That profile is thin at both ends and fat in the middle, so they call it a
# **spindle**. In this lesson we turn a spindle into an epidemic curve, derive three
# older methods that do the same job, and test them all against simulation.
#
# **You need** conditional probability and a little NumPy. **It runs** in about 45
# seconds. The course starts at [your network](00_your_network.ipynb).

# %% tags=["parameters"]
network = "ego_facebook"  # a name from sl.datasets.catalog(), or the path of a file
beta = 0.3333333333333333  # the chance that an edge transmits in one step
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
import time
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

import spreadlib as sl
from spreadlib import display as show
from spreadlib.lesson import Lesson

model = sl.SI(beta)
lesson = Lesson(
    network,
    seed,
    size,
    scheduler,
    store,
    default="ego_facebook",
    otherwise="college_msg",
    stand_in=lambda: sl.generators.preferential_attachment(1000, 4, rng=0),
)
net = lesson.simple()

# We draw simulation beside every theory, so the library need not check them too.
predict = partial(sl.predict, check=False)


# %% [markdown]
# Here is the answer in one figure. On the left is the spindle seen from one poorly
# connected node. (Its first two distances hold so few nodes that they hardly show.) On
# the right, the line is a prediction made from that spindle and two more counts at each
# distance, by a method called SA\*. The dots are the mean of 1000 simulated outbreaks.
# On some networks the line runs well ahead of them, and we will find out why.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the spindle of one source, and the curve predicted from it.
def quietest(net):
    """A node with the fewest neighbours."""
    return net.labels[net.degrees.argmin()]


def simulated_curve(net, model, source):
    """The mean of 1000 outbreaks, until 99% of their infections have happened."""
    truth = sl.simulate(net, model, sources=source, rng=seed)
    nearly_done = np.argmax(truth.infected >= 0.99 * truth.infected[-1])
    return truth.until(nearly_done + 1)


def draw_curves(ax, net, source, methods, model=model, **options):
    """Draw each method's prediction over a simulation."""
    truth = simulated_curve(net, model, source)
    start = {"sources": source, "steps": truth.t[-1]}
    guesses = [predict(net, model, method=method, **start) for method in methods]
    show.plot_methods(ax, truth, guesses, **options)


def draw_spindle(ax, net, source):
    """Draw the fraction of nodes at each distance from the source."""
    fractions = sl.spindle.vector(net, root=source)
    ax.stairs(fractions, np.arange(len(fractions) + 1) - 0.5, fill=True)
    ax.set(xlabel="distance from the source", ylabel="fraction of nodes")


left, right = show.panels(2)
draw_spindle(left, net, quietest(net))
draw_curves(right, net, quietest(net), ["spindle_star"])

# %% [markdown]
# ## Six nodes by hand
#
# A network has $N$ **nodes**, joined in pairs by **edges** or links. Joined nodes are
# **neighbours**, and a node's **degree** $k$ is its number of neighbours. The
# **distance** between two nodes is the least number of links that lead from one to the
# other.
#
# Our model of disease is **SI**: a node is susceptible (S) until it is infected (I),
# and then stays so. In each step, every infected node gets one try at each susceptible
# neighbour, and succeeds with chance $\beta$. A node infected in this step starts
# trying in the next. At $t = 0$ one node, the **source**, is infected.
#
# **Layer** $i$ is the set of nodes at distance $i$ from the source. An edge can only
# join two nodes of one layer, or of two layers next to each other; if it skipped a
# layer, its far end would not be so far. Here is a small network, drawn in layers from
# `a`.

# %%
toy = sl.Network.from_edges([tuple(pair) for pair in "ab ac bc bd cd ce df".split()])
show.draw_layers(show.panels(height=2.6), toy, "a", ringed=["a"])
sl.spindle.layers(toy, "a")

# %% [markdown]
# The table counts each layer's nodes, its edges `back` to the layer before, and its
# edges `within` itself. Check it against the picture. Now take $\beta = 1/2$, and find
# the expected number of cases, the source included.
#
# - After one step, `b` and `c` are each infected with chance $1/2$. We expect
#   $1 + 1 = 2$ cases.
# - After two, `b` has escaped only if `a` failed twice (chance $1/4$), and `c` did not
#   both catch it and pass it on (chance $3/4$). So `b`, and likewise `c`, is infected
#   with chance $1 - 3/16 = 13/16$.
# - `d` has two routes that each work with chance $1/4$, so it is infected with chance
#   $1 - (3/4)^2 = 7/16$. `e` has one, so its chance is $1/4$. `f` is still out of
#   reach.
#
# That makes $1 + 2 \cdot 13/16 + 7/16 + 1/4 = 53/16 = 3.3125$ cases. The library's
# method `exact` does this bookkeeping for us, and gives each node's **risk**, its
# chance of having been infected.

# %%
exact = predict(toy, sl.SI(0.5), method="exact", sources="a", steps=2)
assert np.allclose(exact.infected, [1, 2, 53 / 16])
exact.risk.to_frame().T

# %% [markdown]
# To be exact it must follow the chance of every possible set of infected nodes, and
# there are $2^N$ of those. That is why it stops at 16 nodes, and why we need
# approximations.
#
# ## Does an outbreak follow the layers?
#
# With $\beta = 1$ the infection takes exactly one layer in each step, so the spindle
# *is* the curve of new cases. With a smaller $\beta$ it is slower and blurred, but does
# the shape survive? We try a barbell: two tight groups joined by a path. From inside a
# group its spindle has two bulges; from the middle of the path, one.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw new infections by step over the sizes of the layers.
barbell = nx.barbell_graph(8, 3)
axes = show.panels(2, xlabel="step $t$", ylabel="new infections")
for ax, root, place in zip(axes, [0, 9], ["in a group", "on the path"]):
    sizes = sl.spindle.layers(barbell, root)["nodes"]
    ax.bar(sizes.index, sizes, color="0.85", label="size of layer $t$")
    for rate, colour in zip([0.9, 0.6, 0.3], show.shades(3)):
        run = sl.simulate(
            barbell, sl.SI(rate), sources=root, steps=14, runs=10_000, rng=seed
        )
        ax.plot(
            np.diff(run.infected, prepend=0), "o-", color=colour, label=f"β = {rate}"
        )
    ax.set_title(f"source {place}")
ax.legend();

# %% [markdown]
# New infections trace the layers closely at $\beta = 0.9$. At $\beta = 0.3$ the bulges
# come late and smeared out. How late depends on how many edges lead into each layer, so
# a theory will need those as well as the layers' sizes.
#
# ## The spindle
#
# A node's **spindle** is the fraction of all nodes in each of its layers. The **network
# spindle** $S_0, S_1, S_2, \dots$ averages that over every node, so $S_j$ is the chance
# that two nodes picked at random are $j$ links apart. Below are some of each for a
# karate club of 34 friends. The number on a bar is its fraction.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw spindles as stacks of centred bars.
karate = sl.datasets.load("karate")
roots = {"a hub": 0, "a middling node": 4, "an outsider": 16, "network spindle": None}
axes = show.panels(4, height=2.6, sharex=True, sharey=True, xticks=[])
for ax, (name, root) in zip(axes, roots.items()):
    widths = sl.spindle.vector(karate, root=root)
    bars = ax.barh(
        range(len(widths)), widths, left=-widths / 2, color=show.COLOURS["susceptible"]
    )
    ax.bar_label(bars, fmt="%.2f", label_type="center", fontsize=9)
    ax.set(title=name, xlabel="fraction of nodes")
axes[0].set_ylabel("layer");


# %% [markdown]
# A **hub**, a node of high degree, has a short wide spindle, and an outsider a long
# one. The network spindle holds several familiar quantities too, such as the mean
# distance $\sum_j j\,S_j$. Exercise 5 finds more.
#
# ## From layers to a curve
#
# A susceptible node with $x$ infected neighbours escapes them all with chance
# $(1-\beta)^x$. The trouble is that $x$ is random, and tangled up with the state of the
# whole network. The **spindle approximation**, or **SA**, cuts the tangle with three
# simplifications.
#
# 1. *Nodes of one layer are alike.* Each of the $n_i$ nodes of layer $i$ is infected
#    with the same chance $p_i$. That leaves only one unknown for each layer.
# 2. *Infection does not flow back.* A node hears only from its $k^-$ neighbours in the
#    layer before, and its $k^\circ$ neighbours in its own. Those further out most
#    likely caught it from this side.
# 3. *A count is replaced by its mean.* On average $k^- p_{i-1} + k^\circ p_i$ of those
#    neighbours are infected, and we use that as $x$.
#
# A node is newly infected if it was susceptible, which has chance $1-p_i$, and did not
# escape. Averaging over the nodes $v$ of the layer,
#
# $$
# p_i(t+1) = p_i + (1-p_i)\,\frac{1}{n_i}\sum_{v}
# \left[1-(1-\beta)^{k_v^- p_{i-1} + k_v^\circ p_i}\right]. \tag{1}
# $$
#
# Every $p$ on the right is taken at step $t$. We start from $p_0 = 1$, with every other
# $p$ at 0. The expected number of cases is $\sum_i n_i p_i$. All that SA needs of the
# network is each node's layer, $k^-$ and $k^\circ$.

# %%
def links_by_node(net, source):
    """Each node's layer, and its links back a layer and within its own."""
    graph = net.to_networkx()
    layer = sl.spindle.layer_of(net, source)
    rows = {}
    for node in layer.index:
        rises = [layer[node] - layer[other] for other in graph[node]]
        rows[node] = {
            "layer": layer[node],
            "back": rises.count(1),
            "within": rises.count(0),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


toy_links = links_by_node(toy, "a")
toy_links.T


# %% [markdown]
# Take two steps by hand, again with $\beta = 1/2$. In the first, `b` and `c` each have
# $x = 1$, so $p_1 = 1/2$. In the second:
#
# - `b` and `c` each have $x = 1 + 1/2$, so
#   $p_1 = \frac12 + \frac12\,(1 - 2^{-1.5}) = 0.823$.
# - `d` has $x = 1$ and `e` has $x = 1/2$, so $p_2$ is the mean of $1 - 2^{-1}$ and
#   $1 - 2^{-0.5}$, which is $0.396$.
#
# That makes $1 + 2(0.823) + 2(0.396) = 3.44$ cases, against the true 3.31. The code
# below does the same.

# %%
def sa_step(p, links, beta):
    """Equation (1): each layer's chance of being infected, one step on."""
    layer = links["layer"].to_numpy()
    p_before = np.append(0, p[:-1])
    x = links["back"] * p_before[layer] + links["within"] * p[layer]
    caught = 1 - (1 - beta) ** x
    return p + (1 - p) * caught.groupby(layer).mean().to_numpy()


def course(step, sizes, steps):
    """Apply `step` repeatedly, and list each layer's chance and the expected cases."""
    p = np.zeros(len(sizes))
    p[0] = 1
    rows = [p]
    for _ in range(steps):
        rows.append(step(rows[-1]))
    table = pd.DataFrame(rows).add_prefix("p").rename_axis("step")
    return table.assign(cases=np.array(rows) @ sizes)


toy_layers = sl.spindle.layers(toy, "a")
toy_sizes = toy_layers["nodes"].to_numpy()
by_sa = course(lambda p: sa_step(p, toy_links, beta=0.5), toy_sizes, steps=3)
by_sa


# %% [markdown]
# ### SA\*: three numbers for each layer
#
# **SA\*** goes further, and gives every node its layer's average links. Let $E_i^-$ and
# $E_i^\circ$ be the columns `back` and `within` of our first table. Then the sum in
# equation (1) has only one kind of term:
#
# $$
# p_i(t+1) = p_i + (1-p_i)
# \left[1-(1-\beta)^{(E_i^- p_{i-1} + E_i^\circ p_i)/n_i}\right]. \tag{2}
# $$
#
# The whole network has shrunk to three numbers a layer. In our second step, layer 1 now
# has $x = (2 + 1/2)/2 = 1.25$, so $p_1 = 0.790$. Layer 2 has $x = (3/2)/2 = 0.75$, so
# $p_2 = 0.405$. That makes 3.39 cases.

# %%
def sa_star_step(p, layers, beta):
    """Equation (2): as `sa_step`, but from the counts of each layer alone."""
    nodes, back, within = layers[["nodes", "back", "within"]].to_numpy().T
    p_before = np.append(0, p[:-1])
    x = (back * p_before + within * p) / nodes
    return p + (1 - p) * (1 - (1 - beta) ** x)


by_sa_star = course(lambda p: sa_star_step(p, toy_layers, beta=0.5), toy_sizes, steps=3)
by_sa_star


# %% [markdown]
# Did you notice something odd? SA gave `b` one link within its layer, and SA\* gave it
# only half of one. An edge within a layer has *two* ends there, so the true mean of
# $k^\circ$ is $2E_i^\circ/n_i$. SA\* as published counts it once. We keep that version,
# and will see later what the missing factor does.
#
# ## Three rivals
#
# ### The quenched mean field
#
# Now keep every node and edge, and give each node $i$ its own chance $p_i$ of being
# infected. For the three rivals, $i$ and $j$ are nodes and not layers. If we *pretend
# that nodes are independent*, neighbour $j$ infects $i$ in this step with chance
# $\beta p_j$, and the chances of escape multiply:
#
# $$
# 1-p_i(t+1) = (1-p_i)\prod_{j \text{ next to } i}(1-\beta p_j). \tag{3}
# $$
#
# A **mean field** is any theory that replaces a random neighbour by its average, and
# **quenched** means that the network is held fixed, not averaged over.

# %%
def quenched(graph, source, beta, steps):
    """Equation (3): each node's chance of being infected, with a row for each step."""
    p = {node: float(node == source) for node in graph}
    rows = [p]
    for _ in range(steps):
        escape = {i: np.prod([1 - beta * p[j] for j in graph[i]]) for i in graph}
        p = {i: 1 - (1 - p[i]) * escape[i] for i in graph}
        rows.append(p)
    return pd.DataFrame(rows).rename_axis("step")


toy_graph = toy.to_networkx()
by_quenched = quenched(toy_graph, "a", beta=0.5, steps=3)
by_quenched


# %% [markdown]
# Step 2 is exactly what we found by hand. After that the pretence has two costs.
#
# First, node `c` raises the chance of `e`, and in step 3 `e` raises the chance of `c`,
# though `e` can only have caught it from `c`. This is an **echo**, in which a node
# infects itself.
#
# Second, that a node is still susceptible tells us something about its neighbours. If
# `e` has escaped so far, then `c` is less likely to be infected than $p_c$ says. The
# theory *ignores that evidence*, and so it overstates the danger.
#
# ### Message passing
#
# To mend both, ask what $j$ would do *if $i$ were not there*. That is the right
# question, for as long as $i$ is susceptible it has had no effect on anyone. For each
# direction of each edge, keep three chances, called **messages**:
#
# - $\theta_{j\to i}$, that $j$ has not yet transmitted to $i$;
# - $\phi_{j\to i}$, that it has not yet transmitted, *and* is infected;
# - $s_{j\to i}$, that $j$ is still susceptible, with $i$ left out.
#
# An edge can transmit only in the second of these situations, and does so with chance
# $\beta$. So
#
# $$
# \theta_{j\to i}(t+1) = \theta_{j\to i} - \beta\,\phi_{j\to i}. \tag{4}
# $$
#
# Node $j$ is still susceptible if it started so, and none of its *other* edges has
# transmitted to it. With $s_j(0)$ equal to 0 for the source and 1 for the rest,
#
# $$
# s_{j\to i}(t+1) = s_j(0)\prod_{l \text{ next to } j,\; l\ne i}\theta_{l\to j}(t+1). \tag{5}
# $$
#
# Last, $\phi$ loses what has just transmitted, and gains the chance that $j$ has just
# been infected:
#
# $$
# \phi_{j\to i}(t+1) = (1-\beta)\,\phi_{j\to i} + s_{j\to i}(t) - s_{j\to i}(t+1). \tag{6}
# $$
#
# At the start every $\theta$ is 1, and $\phi$ is 1 on the edges that leave the source
# and 0 on the rest. A node's own chance $s_i$ of being susceptible is like equation
# (5), but with no neighbour left out.

# %%
def message_passing(graph, source, beta, steps):
    """Equations (4) to (6): each node's chance of being infected, by step."""
    arcs = list(graph.to_directed().edges)  # each edge, in both directions
    theta = dict.fromkeys(arcs, 1.0)
    phi = {(j, i): float(j == source) for j, i in arcs}

    def susceptible(j, without=None):
        """Equation (5), for the present values of theta."""
        incoming = [theta[other, j] for other in graph[j] if other != without]
        return 0.0 if j == source else np.prod(incoming)

    rows = [{i: 1 - susceptible(i) for i in graph}]
    for _ in range(steps):
        before = {(j, i): susceptible(j, without=i) for j, i in arcs}
        for arc in arcs:
            theta[arc] -= beta * phi[arc]
        for j, i in arcs:
            newly_infected = before[j, i] - susceptible(j, without=i)
            phi[j, i] = (1 - beta) * phi[j, i] + newly_infected
        rows.append({i: 1 - susceptible(i) for i in graph})
    return pd.DataFrame(rows).rename_axis("step")


by_messages = message_passing(toy_graph, "a", beta=0.5, steps=3)
by_messages

# %% [markdown]
# In step 3 the chances are lower than before: those of `b` and `c` since the echo has
# gone, and those of `d` and `e` since the evidence is now used. The one pretence left
# is the product in equation (5), which takes a node's neighbours as independent. A
# **loop** is a route that comes back to its start without using an edge twice. On a
# **tree**, a network with no loops, removing a node cuts its neighbours off from each
# other. They then really are independent, and message passing is exact.
#
# ### The pair approximation
#
# The third rival follows the two ends of each edge together. Let $[SS]_{ij}$ be the
# chance that both are susceptible, and $[SI]_{ij}$ that $i$ is susceptible and $j$
# infected. Given that $i$ is susceptible, it escapes $j$ in this step with chance
# $1-\beta [SI]_{ij}/s_i$. We *pretend that its neighbours are independent, given that*.
# Let $q_i$ be the product of these escapes, and $q_{ij}$ the same product without $j$.
# Writing a prime for the next step,
#
# $$
# \begin{aligned}
# s_i' &= s_i\, q_i, \\
# [SS]_{ij}' &= [SS]_{ij}\, q_{ij}\, q_{ji}, \\
# [SI]_{ij}' &= q_{ij}\left((1-\beta)[SI]_{ij} + (1-q_{ji})[SS]_{ij}\right).
# \end{aligned} \tag{7}
# $$
#
# In the last line, $i$ must escape all its other neighbours; and either $j$ was already
# infected and failed, or $j$ has just been infected from elsewhere.
#
# This looks like a new method, but it is message passing in disguise. We claim that at
# every step
#
# $$
# s_i = s_{i\to j}\,\theta_{j\to i}, \quad
# [SS]_{ij} = s_{i\to j}\,s_{j\to i}, \quad
# [SI]_{ij} = s_{i\to j}\,\phi_{j\to i}. \tag{8}
# $$
#
# At $t = 0$, $[SS]_{ij}$ is 1 if neither node is the source, $[SI]_{ij}$ is 1 if $j$
# is, and otherwise both are 0. Every $\theta$ is 1, so the claim holds. It also holds
# for ever if $i$ is the source, since then both sides are 0.
#
# Suppose that it holds now, for some other $i$. Then the chance of escaping $j$ is
# $1 - \beta\phi_{j\to i}/\theta_{j\to i}$, which by equation (4) is
# $\theta'_{j\to i}/\theta_{j\to i}$. Multiply these ratios over all neighbours but $j$,
# and equation (5) gives $q_{ij} = s'_{i\to j}/s_{i\to j}$. With $j$ included,
# $q_i = q_{ij}\,\theta'_{j\to i}/\theta_{j\to i}$. Put those into equations (7). The
# first two lines become $s'_{i\to j}\,\theta'_{j\to i}$ and $s'_{i\to j}\,s'_{j\to i}$.
# The third becomes
#
# $$
# s'_{i\to j}\left((1-\beta)\,\phi_{j\to i} + s_{j\to i} - s'_{j\to i}\right),
# $$
#
# and by equation (6) the bracket is $\phi'_{j\to i}$. So the claim holds at the next
# step too, and by induction for ever.
#
# ### All of them on the six nodes
#
# The library has compiled versions of all five. Here are their expected cases beside
# the exact ones. We check on the way that they equal ours.

# %%
FIVE = ["pair", "message_passing", "quenched", "spindle", "spindle_star"]


def cases_by_method(net, source, steps, methods):
    """The library's expected cases at β = 1/2, with a column for each method."""
    start = {"sources": source, "steps": steps}
    columns = {}
    for method in methods:
        columns[method] = predict(net, sl.SI(0.5), method=method, **start).infected
    return pd.DataFrame(columns).rename_axis("step")


library = cases_by_method(toy, "a", 3, ["exact", *FIVE])
assert np.allclose(library["spindle"], by_sa["cases"])
assert np.allclose(library["spindle_star"], by_sa_star["cases"])
assert np.allclose(library["quenched"], by_quenched.sum(axis=1))
assert np.allclose(library["message_passing"], by_messages.sum(axis=1))
assert np.allclose(library["pair"], library["message_passing"])
show.named(library)

# %% [markdown]
# Since the pair approximation and message passing are one method, we draw only the
# second from now on. On a tree of 15 nodes, from a **leaf** (a node of degree 1), it is
# exact, while the error of the quenched mean field keeps growing.

# %%
on_tree = cases_by_method(
    nx.balanced_tree(2, 3), 7, 9, ["exact", "message_passing", "quenched"]
)
assert np.allclose(on_tree["exact"], on_tree["message_passing"])
show.named(on_tree.iloc[::3])

# %% [markdown]
# ## How near do they come on larger networks?
#
# We start from a node of least degree, and subtract the simulated curve from each
# prediction. The first network is a **Barabási–Albert** graph, BA($N$, $m$). It is
# grown by linking each new node to $m$ old ones, chosen in proportion to their degree,
# which makes a few large hubs. The others are real, if they are at hand.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw each prediction less the simulation, as a share of all nodes.
FOUR = FIVE[1:]


def ba(nodes, m):
    """A Barabási–Albert graph, the same one every time."""
    return sl.Network.from_networkx(nx.barabasi_albert_graph(nodes, m, seed=1))


examples = {"BA(1000, 2)": ba(1000, 2)}
stand_ins = ["les_miserables", "college_msg"]
examples |= lesson.load(["windsurfers", "ego_facebook"], otherwise=stand_ins)
axes = show.panels(len(examples), xlabel="step $t$", sharey=True)
for ax, (name, graph) in zip(axes, examples.items()):
    source = quietest(graph)
    truth = simulated_curve(graph, model, source)
    show.band(ax, truth.t, 0 * truth.t, truth.infected_se / graph.n_nodes)
    for method in FOUR:
        guess = predict(graph, model, method=method, sources=source, steps=truth.t[-1])
        show.theory(
            ax, truth.t, (guess.infected - truth.infected) / graph.n_nodes, method
        )
    ax.set_title(name)
    ax.locator_params("x", integer=True)
axes[0].set_ylabel("(predicted − simulated) / N")
show.legend_above(axes[0])

# %% [markdown]
# The grey band round zero is the simulation's own 95% interval. At $\beta = 1/3$, every
# line bulges above it: all the methods run *early*. (Where SA is hidden, it equals
# SA\*.) Why should even message passing, which has no echo?
#
# ### Two routes, one delay
#
# The cause is loops. In this kite, both routes from `a` to `e` begin with the same
# edge.

# %%
kite = sl.Network.from_edges([tuple(pair) for pair in "ab bc bd ce de".split()])
show.draw_layers(show.panels(height=2), kite, "a", ringed=["a"])
risks = {}
for method in ["exact", "message_passing"]:
    risks[method] = predict(kite, sl.SI(0.5), method=method, sources="a", steps=3).risk
show.named(pd.DataFrame(risks).T)


# %% [markdown]
# To reach `e` in three steps, the first edge must work at once (chance $1/2$), and then
# at least one of two routes (chance $7/16$). That gives $7/32 = 0.219$. Message passing
# sees two neighbours that each transmit in time with chance $1/8$, takes them as
# independent, and gets $1-(7/8)^2 = 0.234$. In effect it gives each route its own copy
# of the first edge, and the faster of two copies is faster than one.
#
# A large network has thousands of routes, and they all share the first few edges. When
# a real source stalls for several steps, *everything* is late together. The theory lets
# some copy of the source get away at once. On a tree no two routes meet again, so this
# cannot happen.
#
# ## Which method is best?
#
# We need one number for a whole curve. The **error** is the gap between the predicted
# and simulated fractions infected, averaged over the steps until both have all but
# ended. `sl.source_errors` averages that over random sources, each simulated 100 times,
# and gives a 95% interval. From here we fix $\beta = 1/3$.
#
# Two helpers run our experiments. `lesson.pick(a, b)` gives `a` in a quick run, and `b`
# if `size` is `"paper"`. `lesson.sweep(f, x=[...], y=[...])` calls `f` for every
# combination of `x` and `y`, and returns the results as a table. If it is also given
# some networks, it passes each as the first argument. If `f` has an argument `rng`,
# each call gets its own seeded random generator.

# %%
def area(width, height):
    """A small example for a sweep."""
    return {"area": width * height}


lesson.sweep(area, width=[1, 2], height=lesson.pick([10], [10, 20]))


# %% [markdown]
# Besides the errors, we record some measures of each network's shape, for later.
#
# - The **mean distance** between two nodes.
# - **Clustering:** the chance that two neighbours of a node are linked, averaged over
#   nodes. It is 0 without triangles, and at most 1.
# - **Modularity:** split the nodes into groups, and take the share of edges that lie
#   within groups, less the share expected if the edges were wired at random. For the
#   best split found, it runs from 0 (no groups) toward 1 (groups that hardly touch).
# - The numbers of **squares** and **pentagons**: loops of four and five edges with no
#   *chord*, an edge that cuts across the loop.

# %%
def errors(net, rng, sources=100, beta=1 / 3):
    """Each method's error, and the widest of their 95% margins."""
    table = sl.source_errors(net, sl.SI(beta), sources=sources, rng=rng)
    margins = table["high"] - table["error"]
    return {**table["error"], "margin": margins.max()}


def shape(net, rng):
    """Five measures of a network's shape."""
    spindle = sl.spindle.vector(net)
    squares, pentagons = sl.structure.short_cycles(net)
    return {
        "mean distance": spindle @ np.arange(len(spindle)),
        "modularity": sl.structure.modularity(net, rng=rng),
        "clustering": sl.structure.average_clustering(net),
        "squares": squares,
        "pentagons": pentagons,
    }


def on_ba(nodes, m, rng):
    """The errors on a Barabási–Albert graph, and its shape."""
    graph = ba(nodes, m)
    return errors(graph, rng) | shape(graph, rng)


NODES = lesson.pick([1000], [1000, 1500, 2000, 2500, 3000])
with_hubs = lesson.sweep(on_ba, nodes=NODES, m=[2, 3, 4, 5])
show.named(with_hubs.set_index(["nodes", "m"])[[*FOUR, "margin"]]).round(3)

# %% [markdown]
# An error of 0.02 means that the curve is off by 2% of the nodes at a typical step. The
# `margin` is half the width of the widest 95% interval in the row, so a smaller gap
# between two methods may be luck. On these networks the crudest method, SA\*, has the
# least.
#
# Now a family without hubs. A **Watts–Strogatz** graph, or **small world**, starts as a
# ring, in which each node is linked to its $k$ nearest neighbours. A share of the edges
# is then *rewired* to random nodes, and these shortcuts bring the far side near. After
# those come real networks.

# %%
SOURCES = lesson.pick(20, 100)


def on_ring(nodes, k, rewiring, rng):
    """The errors on a Watts–Strogatz graph, and its shape."""
    ring = nx.connected_watts_strogatz_graph(nodes, k, rewiring, seed=1)
    graph = sl.Network.from_networkx(ring)
    return errors(graph, rng, sources=SOURCES) | shape(graph, rng)


rings = lesson.sweep(
    on_ring,
    nodes=NODES,
    k=lesson.pick([4, 10], [4, 6, 8, 10]),
    rewiring=lesson.pick([0.01, 0.1, 0.5, 0.9], [0.01, 0.05, 0.1, 0.5, 0.9]),
)
small_rings = rings[rings["nodes"] == 1000]
show.named(small_rings.set_index(["k", "rewiring"])[[*FOUR, "margin"]]).round(3)

# %%
names = ["karate", "zebras", "windsurfers", "iceland", "ugandan", "celegans_metabolic"]
names += lesson.pick(["ego_facebook"], ["ego_facebook", "protein_vidal"])
on_real = lesson.sweep(errors, lesson.load(names), sources=[lesson.pick(40, 100)])
show.named(on_real.set_index("network")[[*FOUR, "margin"]]).round(3)


# %% [markdown]
# On the rings the order is quite different: message passing is best, and with few
# shortcuts every method is poor. On real networks the best two or three are usually
# within the margin of each other.
#
# ### Why does the crudest method win where there are hubs?
#
# Recall the missing factor of 2. If SA\* wins by insight, counting both ends of an edge
# within a layer should help it. We can try that with our own function, by doubling one
# column.

# %%
def both_ends(net, model, sources):
    """SA*, with both ends of each edge within a layer counted."""
    layers = sl.spindle.layers(net, sources[0])
    layers["within"] *= 2
    step = partial(sa_star_step, layers=layers, beta=model.beta)
    cases = course(step, layers["nodes"].to_numpy(), steps=60)["cases"].to_numpy()
    susceptible, recovered = net.n_nodes - cases, np.zeros_like(cases)
    return sl.Curves.predicted("both ends", susceptible, cases, recovered, cases)


variants = {method: partial(predict, method=method) for method in FOUR}
variants["SA*, both ends counted"] = both_ends
show.named(sl.spindle.errors(ba(1000, 3), sl.SI(1 / 3), variants, sources=40, rng=seed))


# %% [markdown]
# The correction makes SA\* the worst of all. (`low` and `high` are the ends of the 95%
# interval.) Much of its lead is a lucky cancellation: halving the links within layers
# slows it down, and every method needs slowing down.
#
# ### What makes a network hard?
#
# We draw the errors against two of the measures of shape. BA graphs have almost no
# clustering, so for that we use **Holme–Kim** graphs, which grow in the same way but
# often close a triangle.

# %%
def on_holme_kim(m, triangles, rng):
    """The errors on a graph with hubs and triangles, and its shape."""
    grown = nx.powerlaw_cluster_graph(1000, m, triangles, seed=1)
    graph = sl.Network.from_networkx(grown)
    return errors(graph, rng) | shape(graph, rng)


clustered = lesson.sweep(
    on_holme_kim,
    m=lesson.pick([3], [2, 3, 4]),
    triangles=lesson.pick([0.1, 0.4, 0.7, 0.9], np.arange(1, 10) / 10),
)


# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw errors against shape, and tabulate their rank correlations.
def draw_errors(ax, table, x, title):
    """Draw each method's error against one column, with the widest 95% margin."""
    rows = table.sort_values(x)
    for method in FOUR:
        show.band(
            ax, rows[x], rows[method], rows["margin"] / 1.96, method, linestyle="-"
        )
    ax.set(xlabel=x, ylabel="error", title=title, ylim=(0, None))


left, right = show.panels(2)
draw_errors(
    left, small_rings[small_rings["k"] == 4], "mean distance", "Watts–Strogatz, k = 4"
)
draw_errors(right, clustered[clustered["m"] == 3], "clustering", "Holme–Kim, m = 3")
show.legend_above(left)

MEASURES = ["mean distance", "modularity", "clustering", "squares", "pentagons"]
families = {"BA": with_hubs, "Watts–Strogatz": rings, "Holme–Kim": clustered}
trends = pd.DataFrame(
    {
        name: table[MEASURES].corrwith(table["spindle_star"], method="spearman")
        for name, table in families.items()
    }
)
assert trends.loc["mean distance", "Watts–Strogatz"] > 0.5
trends.rename_axis("rank correlation with the error of SA*").round(2)


# %% [markdown]
# Errors grow with distance and with clustering. The table adds the other measures, as
# **rank correlations**: 1 if the error always rises with the measure, and −1 if it
# always falls. Long distances and strong groups go with large errors, and many squares
# and pentagons with small ones. In a quick run the first and last columns rest on only
# four networks each. And adding or rewiring edges changes all five at once, so read
# them as symptoms and not causes. Clustering even changes its sign on BA graphs, where
# more of it just means more edges.
#
# ### Do hubs matter? Does β?
#
# For the first question we use random graphs in which the share of nodes of degree $k$
# follows a **power law**, $k^{-\nu}$. The larger the exponent $\nu$, the rarer are
# hubs; BA graphs have $\nu = 3$. For the second we vary $\beta$ on two networks.

# %%
def on_power_law(exponent, rng):
    """The errors on a random graph whose degrees follow a power law."""
    graph = sl.generators.power_law(1000, exponent, k_min=4, rng=rng)
    return errors(graph.largest_component(), rng, sources=SOURCES)


steep = lesson.sweep(
    on_power_law, exponent=lesson.pick([3.2, 4, 5], [3.2, 3.5, 4, 4.5, 5])
)
two_networks = {
    "BA(1000, 3)": ba(1000, 3),
    "Watts–Strogatz, half rewired": nx.connected_watts_strogatz_graph(
        1000, 6, 0.5, seed=1
    ),
}
BETAS = [0.1, 0.2, 1 / 3, 0.5, 0.8, 0.9, 0.99, 1]
by_beta = lesson.sweep(errors, two_networks, beta=BETAS, sources=[SOURCES])

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw errors against the exponent, and against β.
axes = show.panels(3)
draw_errors(axes[0], steep, "exponent", "power-law degrees")
for ax, (name, rows) in zip(axes[1:], by_beta.groupby("network")):
    draw_errors(ax, rows.rename(columns={"beta": "β"}), "β", name)
show.legend_above(axes[0])
assert np.allclose(by_beta.loc[by_beta["beta"] == 1, FOUR], 0)

# %% [markdown]
# Here SA\* is behind message passing, though it still beats the quenched mean field.
# Even at $\nu = 3.2$ these graphs lack the large hubs on which its lead depends: their
# greatest degree is about 30, against about 90 in BA(1000, 3).
#
# The two rivals improve steadily as $\beta$ rises and the process becomes less random.
# The spindle methods do not. At small $\beta$ they beat the quenched mean field, and
# SA\* beats message passing too. From about 0.5 they fall behind, and they recover only
# near 1. At $\beta = 1$ nothing is random, and all are exact. The next section explains
# the hump.
#
# ## Where the spindle fails
#
# Look again at the third simplification. A node whose one neighbour is infected with
# chance $p$ catches it with chance $\beta p$. SA says $1-(1-\beta)^p$. The two agree if
# $p$ is 0 or 1, and nearly agree if $\beta$ is small. But with $\beta = 0.8$ and
# $p = 1/2$ they are 0.40 and 0.55. So the flaw needs both a high $\beta$ and real doubt
# about who is infected, and as $\beta$ nears 1 the doubt goes.
#
# A second flaw matters more on long thin networks. SA multiplies $1-p_i$ by a term in
# $p_{i-1}$, as if the layers were independent. But on a path, node $i$ can be infected
# only after node $i-1$. The chance that $i-1$ is infected and $i$ is not is therefore
# $p_{i-1}-p_i$, which is less than $p_{i-1}(1-p_i)$. This is the evidence that the
# quenched mean field ignored too, and the mistake builds up from layer to layer.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw three predictions on two long, thin networks.
thin = {
    "ring with few shortcuts": nx.connected_watts_strogatz_graph(1000, 4, 0.01, seed=1),
    "path of 60 nodes": nx.path_graph(60),
}
for ax, (name, graph) in zip(show.panels(2), thin.items()):
    methods = ["message_passing", "quenched", "spindle_star"]
    draw_curves(ax, graph, 0, methods, sl.SI(1 / 3), title=name)

# %% [markdown]
# On the path, which is a tree, message passing is exact, while SA\* and the quenched
# mean field run at about twice the true speed. The ring is full of triangles, so there
# all three are early. Unless told `check=False`, `sl.predict` makes a short simulation
# of its own, and warns you when a theory is far off.
#
# ## When is an approximation worth it?
#
# The case for SA\* is that it is cheap. But so is simulation, since the library
# simulates many runs at once. Here is error against computing time on BA(3000, 3),
# measured against a simulation of 20,000 runs, and averaged over five sources.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Time each method and each length of simulation, and draw error against time.
big = ba(3000, 3)
LENGTHS = [16, 64, 256, 1024, 4096]
jobs = {method: partial(predict, method=method) for method in FOUR}
jobs |= {runs: partial(sl.simulate, runs=runs, rng=seed + 1) for runs in LENGTHS}
rows = []
for source in range(500, 3000, 500):
    truth = sl.simulate(big, sl.SI(1 / 3), sources=source, runs=20_000, rng=seed)
    for name, job in jobs.items():
        job(big, sl.SI(1 / 3), sources=source)  # once untimed, in case it must compile
        began = time.perf_counter()
        curves = job(big, sl.SI(1 / 3), sources=source)
        milliseconds = 1000 * (time.perf_counter() - began)
        rows.append((name, milliseconds, sl.mean_absolute_error(curves, truth)))
cost = (
    pd.DataFrame(rows, columns=["job", "ms", "error"]).groupby("job", sort=False).mean()
)

ax = show.panels(log="xy", xlabel="computing time (ms)", ylabel="error", height=3.6)
for method in FOUR:
    show.dots(ax, cost["ms"][[method]], cost["error"][[method]], method, markersize=9)
show.theory(ax, cost["ms"][LENGTHS], cost["error"][LENGTHS], "simulation", marker="s")
for runs in LENGTHS:
    ax.annotate(f"  {runs} runs", cost.loc[runs], fontsize=9)
assert cost["error"][4096] < cost["error"][FOUR].min()
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5));

# %% [markdown]
# A few hundred runs take milliseconds and beat every theory. Their error also keeps
# falling with more work, which a theory's never does. Times depend on your machine. An
# approximation earns its place when you need a smooth function to optimise, know only
# the layers' counts, or want to see *why* a curve has its shape.
#
# The line may double back. Given enough runs, `simulate` changes to an engine that makes
# hundreds at once, so more runs can take less time.
#
# ## Explore
#
# In JupyterLab these figures have sliders. **Which source do the theories get most
# wrong?** The slider `degree rank` runs from the node of least degree (0) to the
# greatest hub (1). Try the small-world ring too.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: the source, the network and β.
choices = {
    "BA": ba(500, 2),
    "karate": karate,
    "this lesson's network": net,
    "small world": sl.generators.small_world(
        sl.generators.lattice(300, 1, 4), 0.05, rng=1
    ),
}


def source_and_rate(network="BA", degree_rank=0.0, beta=0.35):
    """Draw one source's spindle, and the predicted and simulated curves."""
    graph = choices[network]
    by_degree = graph.labels[np.argsort(graph.degrees, kind="stable")]
    source = by_degree[round(degree_rank * (graph.n_nodes - 1))]
    left, right = show.panels(2)
    draw_spindle(left, graph, source)
    draw_curves(right, graph, source, FOUR, sl.SI(beta))


show.explore(
    source_and_rate,
    network=list(choices),
    degree_rank=(0, 1, 0.05),
    beta=(0.1, 1, 0.05),
)


# %% [markdown]
# <details><summary>Answer</summary>
#
# On BA and the karate club, a source of low or middling degree is the hardest. It has
# few first edges, so one shared delay holds up everything. From the greatest hub many
# edges start at once, their delays average out, and message passing is close. The small
# world has no hubs, and the theories are early from any source. At $\beta = 1$ every
# line lies on the dots.
#
# </details>

# %% [markdown]
# **How often does infection flow backward,** against SA's second assumption? Step
# through single outbreaks on the karate club. Ringed nodes caught it from a layer
# further out.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: one outbreak, drawn in layers.
def one_outbreak(step=7, beta=0.3, run=8):
    """Draw who is infected by this step, and ring those infected from further out."""
    whole = sl.outbreak(karate, sl.SI(beta), sources=16, rng=run)
    cases = whole[whole["infected"] <= step]
    layer = sl.spindle.layer_of(karate, 16)
    infectors = cases["by"].dropna()
    backward = [node for node, by in infectors.items() if layer[by] > layer[node]]
    states = np.where(karate.labels.isin(cases.index), "infected", "susceptible")
    colours = [show.COLOURS[state] for state in states]
    title = (
        f"step {step}: {len(cases)} infected (red), {len(backward)} of them backward"
    )
    ax = show.panels(height=3.8)
    show.draw_layers(ax, karate, 16, ringed=backward, colour=colours, title=title)


show.explore(one_outbreak, step=(0, 20, 1), beta=(0.1, 1, 0.05), run=(0, 20, 1))

# %% [markdown]
# <details><summary>Answer</summary>
#
# Seldom at the start, since there is nobody further out to catch it from. By the end,
# about one of the 34 has been infected backward on average, and often none. They are
# nodes with few links inward, which the front passed by. It happens more at small
# $\beta$, and never at $\beta = 1$. Ignoring it makes SA a little slower, which works
# against its other errors.
#
# </details>

# %% [markdown]
# ## Exercises
#
# **1.** A *star* has a centre that is linked to 20 leaves, and no other edge. The
# centre is infected. Find the expected number of cases at step $t$. SA\* gets it
# exactly: explain why none of the three simplifications costs anything here.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Each leaf has had $t$ tries, so we expect $1 + 20\,(1-(1-\beta)^t)$ cases. The leaves
# really are alike. There is no layer beyond them, so nothing can flow back. And each
# has exactly one infected neighbour, with certainty, so $x$ equals its mean.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
t = np.arange(5)
star = cases_by_method(nx.star_graph(20), 0, 4, ["spindle_star"])
star["by hand"] = 1 + 20 * (1 - 0.5**t)
assert np.allclose(star["spindle_star"], star["by hand"])
show.named(star)

# %% [markdown]
# **2.** On the path `a`–`b`–`c`, with source `a` and $\beta = 1/2$, at which step does
# the quenched mean field first get `b` wrong, and by how much? Follow the echo by hand,
# then check with `quenched`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Only `a` can infect `b`, so truly $p_b = 1 - 2^{-t}$. The theory has $p_b = 1/2$ at
# step 1, and so $p_c = 1/4$ at step 2. In step 3 it lets `c` infect `b` with chance
# $1/8$, so that $1 - p_b = \frac14 \cdot \frac12 \cdot \frac78$. It is too high by
# $1/64$.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
on_path = quenched(nx.path_graph("abc"), "a", beta=0.5, steps=4)[["b"]]
on_path["true b"] = 1 - 0.5 ** on_path.index.to_numpy()
assert np.allclose((on_path["b"] - on_path["true b"])[:4], [0, 0, 0, 1 / 64])
on_path

# %% [markdown]
# **3.** Mend the third simplification. If each of $k$ neighbours is infected with
# chance $p$, independently, a node escapes them all with chance $(1-\beta p)^k$. Write
# a version of `sa_step` that uses this, and run it with `course` on the six nodes at
# $\beta = 1/2$. Compare it with SA and with the exact values.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# There is one factor for the links back, and one for the links within the layer. The
# new version is exact at step 2, where SA was not. After that it is still a little
# high, since it takes layers as independent, but it stays nearer than SA.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def mended_step(p, links, beta):
    """As `sa_step`, but each neighbour transmits with chance beta × p."""
    layer = links["layer"].to_numpy()
    p_before = np.append(0, p[:-1])
    escapes_back = (1 - beta * p_before[layer]) ** links["back"]
    escapes_within = (1 - beta * p[layer]) ** links["within"]
    caught = 1 - escapes_back * escapes_within
    return p + (1 - p) * caught.groupby(layer).mean().to_numpy()


compared = cases_by_method(toy, "a", 5, ["exact", "spindle"])
mended = course(lambda p: mended_step(p, toy_links, beta=0.5), toy_sizes, steps=5)
compared["mended"] = mended["cases"]
assert np.isclose(compared["mended"][2], 53 / 16)
show.named(compared)


# %% [markdown]
# **4.** We blamed the overshoot on one shared early delay. What should then happen if
# the outbreak starts from 100 sources? Test it for message passing on `ba(3000, 3)`,
# whose last nodes have low degree.
# `sl.compare(net, model, sources=[...], methods=["message_passing"])` gives the error.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# With 100 sources there really are many independent starts, as the theory assumes, so
# the overshoot should all but vanish. It does.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def overshoot(sources):
    """The error of message passing from these sources."""
    table = sl.compare(
        big, sl.SI(1 / 3), sources=sources, methods=["message_passing"], rng=seed
    )
    return table["error"].iloc[0]


one, many = overshoot([2999]), overshoot(list(range(2900, 3000)))
assert many < one / 3
print(f"error from 1 source: {one:.4f}; from 100 sources: {many:.4f}")


# %% [markdown]
# **5.** Read a network off its spindle. Write $\langle\cdot\rangle$ for a mean over
# nodes. Express $S_0$, $S_1$ and the mean distance $\ell$ between two *different* nodes
# in terms of $N$, $\langle k\rangle$ and the $S_j$. Show that
# $S_2 = (\langle k^2\rangle - \langle k\rangle)/N$ if there is no loop of three or four
# edges. Check these with `sl.spindle.vector(graph)` on the karate club and on
# `nx.dodecahedral_graph()`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Only the node itself is at distance 0, so $S_0 = 1/N$. Layer 1 is its neighbours, so
# $S_1 = \langle k\rangle/N$. The sum $\sum_j j S_j$ includes each node paired with
# itself, so $\ell$ is that sum times $N/(N-1)$. A node of degree $k$ is the middle of
# $k(k-1)$ two-step walks. Without triangles each ends at distance 2, and without
# squares no two join the same pair. The karate club has both, so there the formula for
# $S_2$ gives twice the spindle's true value.
#
# The table checks three more identities. The last layer is the **diameter**, the
# greatest distance. And a shortest path of $j$ edges has $j-1$ inner nodes, so
# **betweenness**, the share of shortest paths through a node or an edge, sums to
# $N(\ell-1)/(N-2)$ over nodes and to $\ell$ over edges.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def identities(graph):
    """Each quantity from the spindle, and from the degrees or from networkx."""
    s, n = sl.spindle.vector(graph), len(graph)
    k = np.array([degree for _, degree in graph.degree])
    ell = s @ np.arange(len(s)) * n / (n - 1)
    through_nodes = sum(nx.betweenness_centrality(graph).values())
    through_edges = sum(nx.edge_betweenness_centrality(graph).values())
    sides = {
        "S0": (s[0], 1 / n),
        "S1": (s[1], k.mean() / n),
        "S2": (s[2], (k * k - k).mean() / n),
        "mean distance": (ell, nx.average_shortest_path_length(graph)),
        "diameter": (len(s) - 1, nx.diameter(graph)),
        "node betweenness": (n * (ell - 1) / (n - 2), through_nodes),
        "edge betweenness": (ell, through_edges),
    }
    return pd.DataFrame(sides, index=["spindle", "other way"]).T


club, solid = identities(karate.to_networkx()), identities(nx.dodecahedral_graph())
assert np.allclose(solid["spindle"], solid["other way"])
assert np.allclose(club["spindle"].drop("S2"), club["other way"].drop("S2"))
pd.concat({"karate": club, "dodecahedron": solid}, axis=1)

# %% [markdown]
# ## Summary
#
# - A source's spindle, with the edges between and within its layers, predicts an SI
#   curve well on networks with hubs and short distances, and badly on long, clustered
#   ones.
# - The quenched mean field has an echo. Message passing removes it, is exact on trees,
#   and is the same method as the pair approximation.
# - On networks with loops all of them tend to run early, because routes share their
#   first edges. SA\* does best on BA networks largely because it undercounts links.
#
# Here everyone is infected in the end. Once nodes can recover, there is a new question:
# [will it take off?](02_threshold.ipynb)
#
# ## Beside the paper
#
# This section is for a reader who has the paper open.
#
# | Here | In Mou et al. |
# |---|---|
# | Equations (1) and (2) | Eqs. 12, 14 and 15 |
# | Equation (3) | Eqs. 17 and 18 |
# | Equations (4) to (6) | Eqs. 20 to 25 |
# | Equations (7) | Eqs. 26 to 31, rearranged |
# | The error | Eqs. 32 and 33 |
# | The barbell; the spindles | Figs. 1 and 2 |
# | Curves from a quiet node | Figs. 3 and 4 |
# | Errors against shape | Figs. 5 and 6 |
# | Errors against $\nu$ and $\beta$ | Figs. B1 and 7 |
# | Exercise 5 | Lemmas 1 to 6 |
#
# In each cell of the next three tables our error comes first, and the printed one
# follows in brackets. The first is the paper's Table A1, for BA graphs.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Set our errors beside the printed ones.
COLUMNS = dict(zip(["mae_pa", "mae_dmp", "mae_qmf", "mae_sa", "mae_sa_star"], FIVE))


def ours_and_printed(ours, name, keys):
    """Our errors and one of the paper's tables, with the same rows."""
    printed = sl.published.table(name).drop(columns="network", errors="ignore")
    printed = printed.rename(columns=COLUMNS | {"catalog_name": "network"})
    ours = ours.set_index(keys)[FIVE]
    return ours, printed.set_index(keys).loc[ours.index, FIVE]


ours, printed = ours_and_printed(with_hubs, "spindle_table_a1", ["nodes", "m"])
rivals = ours[["pair", "message_passing", "quenched"]]
gain = 1 - rivals.rdiv(ours["spindle_star"], axis=0).mean(axis=None)
assert (ours["spindle_star"] < ours["quenched"]).all() and gain > 0.25
print(f"Largest gap at N = 1000: {(ours - printed).loc[1000].abs().max(axis=None):.4f}")
print(f"SA* improves on its three rivals by {gain:.1%} on average")
show.beside(ours, printed)

# %% [markdown]
# The paper's main claim is that SA\* beats its three rivals on BA graphs, by 38.6% on
# average. It holds: the full grid of `size="paper"` gives 44.6%, and the line above has
# this run's figure. Our errors run a little above the printed ones. The paper does not
# say when its average over time ends, which could easily cause that; we stop when both
# curves are within 0.1% of their last values. Next is its Table A2, for Watts–Strogatz
# graphs of 1000 nodes.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# The same, for the rings.
ours, printed = ours_and_printed(rings, "spindle_table_a2", ["nodes", "k", "rewiring"])
assert np.allclose(ours["pair"], ours["message_passing"])
for method, gap in (ours - printed).mean().items():
    print(f"Mean gap for {show.NAMES[method]}: {gap:.3f}")
show.beside(ours.loc[1000], printed.loc[1000])

# %% [markdown]
# Two things here are **not reproduced**. SA and SA\* come out clearly worse than
# printed in most rows, while their rivals stay close. And in the first row the paper
# has the pair approximation differ from message passing, which equation (8) rules out.
# Last is its Table A3, for real networks.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# The same, for the real networks.
ours, printed = ours_and_printed(on_real, "spindle_table_a3", ["network"])
print(f"Largest gap: {(ours - printed).abs().max(axis=None):.3f}")
show.beside(ours, printed)

# %% [markdown]
# These agree only roughly. On the smallest networks some errors are twice the printed
# ones, and some are half. Other differences, and errata:
#
# - The paper reports a lead for SA or SA\* at most values of $\beta$. On our BA network
#   it is gone by $\beta = 0.5$.
# - Its Eqs. 12 and 15 are printed as derivatives, but are steps of length 1. Eq. 14
#   counts an edge within a layer once.
# - Its Eq. 22 has $j$'s plain chance of being susceptible in place of $s_{j\to i}$,
#   which would bring the echo back. Its Eq. 23 shows this to be a misprint.
# - The network spindle has an entry for each distance from 0 to the greatest, one more
#   than Lemma 1 says. Lemma 5 needs only that there be no loops of three or four edges,
#   not a tree.
# - It does not define its counts of squares and pentagons. It finds that errors fall as
#   they rise, as we do.
#
# ## References
#
# - J. Mou, B. Dai, S. Tan, P. Holme, S. Lehmann, F. Liljeros and X. Lu (2024). The
#   spindle approximation of network epidemiological modeling. [*New Journal of Physics*
#   26](https://iopscience.iop.org/issue/1367-2630/26/4), 043027. It is open access.
# - The networks' credits and licences are in `sl.datasets.catalog()`.

# From the datasets to figures, tables and the article.
#
# A topic is one question of the article: a module in muonldf/documents/topics, and a section in paper/sections.

# What a topic can read. Each names its share in its `needs`; most need only the summary.
# A dry run lists the topics of a study, each with its inputs.
ON_OFFER = {
    "summary": ["<results>/summary.nc"],
    "fits": ["<results>/fits.nc"],
    "template": template_files([study.focus.cell]),  # of the cell in focus
    "templates": template_files(study.cells()),  # of all cells
    "layouts": expand("<results>/layouts/{detector}.nc", detector=study.detectors),
    "events": exhibited_event_files(),
    "references": cross_check_files(),  # the slow reference methods' fits
    "published": [own_file("resources/published_values.csv")],  # the original paper's numbers
    "shipped": [own_file(SHIPPED_FILE)],  # the templates that come with the project
}

# A rule's outputs are fixed, so each topic has a rule of its own.
for topic_name, topic in article.topics.items():

    rule:
        """Draw one topic's figures, write its tables, and compute what its section quotes."""
        name:
            f"present_{topic_name}"
        input:
            rerun_if_outdated(f"present_{topic_name}"),
            **topic_inputs(article, topic_name, ON_OFFER),
            styles=outside(style_files(article, topic_name)),
            kernels=("<results>/compiled/fits" if article.runs_kernels(topic_name) else []),
        output:
            png=reported(article, "figure", topic.figures, "<results>/figures/{name}.png"),
            pdf=expand("<results>/figures/{name}.pdf", name=topic.figures),
            csv=reported(article, "table", topic.tables, "<results>/tables/{name}.csv"),
            tex=expand("<results>/tables/{name}.tex", name=topic.tables),
            contents=f"<results>/article/{topic_name}.json",
        log:
            f"<logs>/topics/{topic_name}.log",
        benchmark:
            f"<logs>/topics/{topic_name}.tsv"
        conda:
            "../../envs/figures.yaml"
        resources:
            **SLURM_NAMES,
            mem_mb=doubling(800),
            runtime=doubling(3),
        params:
            topic=topic_name,
            reader="muonldf.study.results:Results",  # opens the files for the topic
            config={**study.grid, "cross_check": config["cross_check"]},
            files=topic_params(article, topic_name, ON_OFFER),  # those within the inputs
            styles=given(styles_of(article, topic_name)),  # each lies over the one before
            user_files=given(style_files(article, topic_name)),
            results=results_folder,
        script:
            "../scripts/present_topic.py"


rule typeset_article:
    """Typeset the article with Typst, from the sections and what their topics have made."""
    input:
        rerun_if_outdated("typeset_article"),
        contents=expand("<results>/article/{topic}.json", topic=article.topics),
        figures=[
            f"<results>/figures/{figure}.pdf"
            for topic in article.topics.values()
            for figure in topic.figures
        ],
        frame=outside(
            own_file(f"paper/{name}")
            for name in ("main.typ", "page.typ", "results.typ", "references.yaml")
        ),
        sections=outside(own_file(f"paper/sections/{name}.typ") for name in article.topics),
    output:
        pdf=report("<results>/paper.pdf", caption="../report/article.rst", category="Article"),
        facts="<results>/article/facts.json",
        macros="<results>/tables/numbers.tex",
    log:
        "<logs>/typeset_article.log",
    benchmark:
        "<logs>/typeset_article.tsv"
    localrule: True
    conda:
        "../../envs/article.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(400),
        runtime=doubling(2),
    params:
        chapters=article.chapters,  # the topics of each, in order
        results=results_folder,
    script:
        "../scripts/typeset_article.py"

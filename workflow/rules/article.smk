rule draw_figure:
    """One figure of study/exhibits.py."""
    input:
        exhibit_inputs(FIGURES, "draw_figure"),
        style=own_file("paper/figures.mplstyle"),
        compiled=exhibit_kernels(FIGURES),
    output:
        pdf="results/figures/{name}.pdf",
        png=report(
            "results/figures/{name}.png",
            caption="../report/caption.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
    log:
        "logs/figures/{name}.log",
    benchmark:
        "logs/figures/{name}.tsv"
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=memory_mb(800),
        runtime=minutes(3),
    params:
        exhibit=exhibit_params(FIGURES),
        caption=lambda w: FIGURES[w.name].caption,
    script:
        "../scripts/draw_figure.py"


rule make_table:
    """One table of study/exhibits.py: whole as CSV, and as printed for LaTeX and Typst."""
    input:
        exhibit_inputs(TABLES, "make_table"),
        compiled=exhibit_kernels(TABLES),
    output:
        csv=report(
            "results/tables/{name}.csv",
            caption="../report/caption.rst",
            category="Tables",
            labels={"table": "{name}"},
        ),
        tex="results/tables/{name}.tex",
        json="results/article/tables/{name}.json",
    log:
        "logs/tables/{name}.log",
    benchmark:
        "logs/tables/{name}.tsv"
    wildcard_constraints:
        name="|".join(TABLES),
    conda:
        "../../envs/analysis.yaml"
    resources:
        mem_mb=memory_mb(700),
        runtime=minutes(3),
    params:
        exhibit=exhibit_params(TABLES),
        caption=lambda w: TABLES[w.name].caption,
    script:
        "../scripts/make_table.py"


rule quote_numbers:
    """Every number and finding that the article's text states."""
    input:
        summary=rules.summarise_fits.output[0],
        templates=study.template_files(),
        tables=expand(rules.make_table.output.csv, name=TABLES),
        compiled=rules.compile_fits.output[0],
        code=code("quote_numbers"),
    output:
        json="results/article/facts.json",
        tex="results/tables/numbers.tex",
    log:
        "logs/quote_numbers.log",
    benchmark:
        "logs/quote_numbers.tsv"
    localrule: True
    conda:
        "../../envs/analysis.yaml"
    resources:
        mem_mb=memory_mb(500),
        runtime=minutes(3),
    params:
        focus=study.focus._asdict(),
    script:
        "../scripts/quote_numbers.py"


rule typeset_article:
    """The PDF, through Typst."""
    input:
        source=article_source(),
        facts=rules.quote_numbers.output.json,
        figures=expand(rules.draw_figure.output.pdf, name=FIGURES),
        tables=expand(rules.make_table.output.json, name=TABLES),
        code=code("typeset_article"),
    output:
        report("results/paper.pdf", caption="../report/article.rst", category="Article"),
    log:
        "logs/typeset_article.log",
    benchmark:
        "logs/typeset_article.tsv"
    localrule: True
    conda:
        "../../envs/article.yaml"
    resources:
        mem_mb=memory_mb(400),
        runtime=minutes(2),
    params:
        captions={
            "figures": {name: exhibit.caption for name, exhibit in FIGURES.items()},
            "tables": {name: exhibit.caption for name, exhibit in TABLES.items()},
        },
    script:
        "../scripts/typeset_article.py"

# From the measurement to its report, by the scripts that make the article.
#
# A topic is one question of the report: a module in muonldf/documents/topics/measurement, and a section in
# paper/measurement.

from muonldf.documents.typesetting.report_results import ReportScope
from muonldf.jobs.document_plan import Report

# The report prints these. Simulated data depend on the seed too.
report_settings = dict(measurement.settings)
if measurement.is_simulated:
    report_settings["seed"] = config["seed"]

with stopping_at_bad_input():
    measurement_report = Report(ReportScope(report_settings), config["style"])


# What a topic can read. Each names its share in its `needs`; most need only the measurement.
ON_OFFER_TO_REPORT = {
    "measurement": ["<results>/measurement.nc"],
    "calibrations": list(calibration_results().values()),  # of the periods calibrated here
    "calibration_tables": tables_in(
        period.calibration or f"<results>/measurement/calibration/{folder}"
        for folder, period in measurement.periods.items()
    ),
    "true_tables": tables_in(
        f"<results>/measurement/simulated/{folder}/truth"
        for folder, period in measurement.periods.items()
        if period.simulation
    ),
}


# A rule's outputs are fixed, so each topic has a rule of its own.
for topic_name, topic in measurement_report.topics.items():
    short_name = os.path.basename(topic_name)

    rule:
        """Draw one topic's figures, write its tables, and compute what its section quotes."""
        name:
            f"present_measurement_{short_name}"
        input:
            rerun_if_outdated(f"present_measurement_{short_name}"),
            **report_inputs(topic_name),
            styles=outside(style_files(measurement_report, topic_name)),
        output:
            png=reported(
                measurement_report,
                "figure",
                topic.figures,
                "<results>/measurement/figures/{name}.png",
            ),
            pdf=expand("<results>/measurement/figures/{name}.pdf", name=topic.figures),
            csv=reported(
                measurement_report,
                "table",
                topic.tables,
                "<results>/measurement/tables/{name}.csv",
            ),
            tex=expand("<results>/measurement/tables/{name}.tex", name=topic.tables),
            contents=f"<results>/measurement/report/{short_name}.json",
        log:
            f"<logs>/measurement/topics/{short_name}.log",
        benchmark:
            f"<logs>/measurement/topics/{short_name}.tsv"
        conda:
            "../../envs/figures.yaml"
        resources:
            **SLURM_NAMES,
            mem_mb=doubling(800),
            runtime=doubling(3),
        params:
            topic=topic_name,
            reader="muonldf.documents.typesetting.report_results:ReportResults",  # opens the files for the topic
            config=given(report_settings),
            files=topic_params(measurement_report, topic_name, ON_OFFER_TO_REPORT),
            styles=given(styles_of(measurement_report, topic_name)),
            user_files=given(report_user_files(topic_name)),
            results=results_folder,
        script:
            "../scripts/present_topic.py"


rule typeset_report:
    """Typeset the measurement's report with Typst, from the sections and their topics' work."""
    input:
        rerun_if_outdated("typeset_report"),
        contents=expand(
            "<results>/measurement/report/{topic}.json",
            topic=map(os.path.basename, measurement_report.topics),
        ),
        figures=[
            f"<results>/measurement/figures/{figure}.pdf"
            for topic in measurement_report.topics.values()
            for figure in topic.figures
        ],
        frame=outside(
            own_file(f"paper/{name}") for name in ("measurement.typ", "page.typ", "results.typ")
        ),
        sections=outside(own_file(f"paper/{name}.typ") for name in measurement_report.topics),
    output:
        pdf=report(
            "<results>/measurement.pdf",
            caption="../report/measurement.rst",
            category="Measurement",
        ),
        facts="<results>/measurement/report/facts.json",
        macros="<results>/measurement/tables/numbers.tex",
    log:
        "<logs>/measurement/typeset_report.log",
    benchmark:
        "<logs>/measurement/typeset_report.tsv"
    localrule: True
    conda:
        "../../envs/article.yaml"
    resources:
        **SLURM_NAMES,
        mem_mb=doubling(400),
        runtime=doubling(2),
    params:
        chapters=measurement_report.chapters,  # the topics of each, in order
        results=results_folder,
    script:
        "../scripts/typeset_article.py"

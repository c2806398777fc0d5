# From the results to figures, tables and a PDF: the study's article, and a measurement's report.
#
# A topic is one question of a document: a module in muonldf/documents/topics, and a section in
# paper/. Of the files that its document has on offer, it reads those that it names in its `needs`.
# A dry run lists the topics, each with its inputs.

article = SimpleNamespace(
    plan=article_plan,
    on_offer={
        "summary": offer(["<results>/summary.nc"]),  # all that most topics need
        "fits": offer(["<results>/fits.nc"]),
        "template": offer_in_folders(template_files([study.focus.cell])),  # of the cell in focus
        "templates": offer_in_folders(template_files(study.cells())),  # of all cells
        "layouts": offer(expand("<results>/layouts/{detector}.nc", detector=study.detectors)),
        "events": offer_in_folders(exhibited_event_files()),
        "references": offer_in_folders(cross_check_files()),  # the slow reference methods' fits
        "published": offer_own("resources/published_values.csv"),  # the original paper's numbers
        "shipped": offer_own(SHIPPED_FILE),  # the templates that come with the project
    },
    config={**study.grid, "cross_check": config["cross_check"]},
    reader="muonldf.study.results:Results",
    present_prefix="present_",
    typeset_rule="typeset_article",
    pdf=report("<results>/paper.pdf", caption="../report/article.rst", category="Article"),
    exhibits="<results>",  # the folder of figures/ and tables/
    contents="<results>/article",  # the folder of what the sections quote
    logs="<logs>",
)
documents = [article]

if "measurement" in config:
    measurement_report = SimpleNamespace(
        plan=report_plan,
        on_offer={
            "measurement": offer(["<results>/measurement.nc"]),  # all that most topics need
            "calibrations": offer(list(calibration_results().values())),  # those made here
            "calibration_tables": offer_calibration_tables(),  # of every period
            "true_tables": offer(true_tables()),  # of the simulated periods
        },
        config=report_settings,
        reader="muonldf.documents.typesetting.report_results:ReportResults",
        present_prefix="present_measurement_",
        typeset_rule="typeset_report",
        pdf=report(
            "<results>/measurement.pdf",
            caption="../report/measurement.rst",
            category="Measurement",
        ),
        exhibits="<results>/measurement",
        contents="<results>/measurement/report",
        logs="<logs>/measurement",
    )
    documents.append(measurement_report)

for document in documents:
    plan = document.plan
    figure_folder = f"{document.exhibits}/figures"
    table_folder = f"{document.exhibits}/tables"

    # A rule's outputs are fixed, so each topic has a rule of its own.
    for topic_name, topic in plan.topics.items():

        rule:
            """Draw one topic's figures, write its tables, and compute what its section quotes."""
            name:
                document.present_prefix + topic_name
            input:
                rerun_if_outdated(document.present_prefix + topic_name),
                **topic_inputs(document, topic_name),
                styles=outside(plan.style_files(topic_name)),
                kernels=("<results>/compiled/fits" if plan.waits_for_kernels(topic_name) else []),
            output:
                png=reported(plan, "figure", topic.figures, figure_folder, "png"),
                pdf=[f"{figure_folder}/{name}.pdf" for name in topic.figures],
                csv=reported(plan, "table", topic.tables, table_folder, "csv"),
                tex=[f"{table_folder}/{name}.tex" for name in topic.tables],
                contents=f"{document.contents}/{topic_name}.json",
            log:
                f"{document.logs}/topics/{topic_name}.log",
            benchmark:
                f"{document.logs}/topics/{topic_name}.tsv"
            conda:
                "../../envs/figures.yaml"
            resources:
                **SLURM_NAMES,
                mem_mb=doubling(800),
                runtime=doubling(3),
            params:
                topic=f"{plan.package}/{topic_name}",
                reader=document.reader,  # opens the files for the topic
                config=given(document.config),
                files=topic_files(document, topic_name),  # those within the inputs
                styles=given(plan.styles_of(topic_name)),  # each lies over the one before
                user_files=given(topic_user_files(document, topic_name)),
                results=results_folder,
            script:
                "../scripts/present_topic.py"

    rule:
        """Typeset a document with Typst, from the sections and what their topics have made."""
        name:
            document.typeset_rule
        input:
            rerun_if_outdated(document.typeset_rule),
            contents=[f"{document.contents}/{name}.json" for name in plan.topics],
            figures=[f"{figure_folder}/{name}.pdf" for name in plan.figure_names],
            frame=outside(plan.frame_files),
            sections=outside(plan.section_files),
        output:
            pdf=document.pdf,
            facts=f"{document.contents}/facts.json",
            macros=f"{table_folder}/numbers.tex",
        log:
            f"{document.logs}/{document.typeset_rule}.log",
        benchmark:
            f"{document.logs}/{document.typeset_rule}.tsv"
        localrule: True
        conda:
            "../../envs/article.yaml"
        resources:
            **SLURM_NAMES,
            mem_mb=doubling(400),
            runtime=doubling(2),
        params:
            chapters=plan.chapters,  # the topics of each, in order
            results=results_folder,
        script:
            "../scripts/typeset_article.py"

import java.io.File;
import java.util.Date;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.validation.profiles.Profiles;
import org.verapdf.pdfa.validation.profiles.Rule;
import org.verapdf.pdfa.validation.profiles.ValidationProfile;
import org.verapdf.pdfa.validation.profiles.Variable;
import org.verapdf.pdfa.validation.validators.ValidatorFactory;
import org.w3c.dom.Element;

/**
 * Prints a line for each rule of PDF/A-3a or PDF/UA-1 that a file breaks.
 *
 * <p>The packaged veraPDF has no XML binding, so its profiles are built here from its own resources.
 */
public class Validate {
    public static void main(String[] files) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        for (var profile : List.of(profile("PDFA-3A"), profile("PDFUA-1"))) {
            for (var file : files) {
                try (var parser = Foundries.defaultInstance().createParser(new File(file), profile.getPDFAFlavour())) {
                    var failures = ValidatorFactory.createValidator(profile, false).validate(parser).getTestAssertions();
                    failures.stream()
                            .map(failure -> file + ": " + failure.getRuleId().getClause() + " " + failure.getMessage())
                            .distinct()
                            .forEach(System.out::println);
                }
            }
        }
    }

    static ValidationProfile profile(String name) throws Exception {
        var resource = Profiles.class.getResourceAsStream("/org/verapdf/pdfa/validation/" + name + ".xml");
        var xml = DocumentBuilderFactory.newDefaultInstance().newDocumentBuilder().parse(resource).getDocumentElement();
        var details = Profiles.profileDetailsFromValues(name, name, "veraPDF", new Date());
        var flavour = PDFAFlavour.valueOf(xml.getAttribute("flavour"));
        return Profiles.profileFromValues(
                flavour, details, "", each(xml, "rule", Validate::rule), each(xml, "variable", Validate::variable));
    }

    static Rule rule(Element xml) {
        var id = child(xml, "id");
        var specification = PDFAFlavour.Specification.valueOf(id.getAttribute("specification"));
        var number = Integer.parseInt(id.getAttribute("testNumber"));
        return Profiles.ruleFromValues(
                Profiles.ruleIdFromValues(specification, id.getAttribute("clause"), number),
                xml.getAttribute("object"),
                Boolean.parseBoolean(xml.getAttribute("deferred")),
                xml.getAttribute("tags"),
                child(xml, "description").getTextContent(),
                child(xml, "test").getTextContent(),
                Profiles.errorFromValues(child(xml, "message").getTextContent(), List.of()),
                List.of());
    }

    static Variable variable(Element xml) {
        return Profiles.variableFromValues(
                xml.getAttribute("name"),
                xml.getAttribute("object"),
                child(xml, "defaultValue").getTextContent(),
                child(xml, "value").getTextContent());
    }

    static Element child(Element parent, String tag) {
        return (Element) parent.getElementsByTagName(tag).item(0);
    }

    static <T> Set<T> each(Element parent, String tag, Function<Element, T> read) {
        var nodes = parent.getElementsByTagName(tag);
        var elements = IntStream.range(0, nodes.getLength()).mapToObj(index -> (Element) nodes.item(index));
        return elements.map(read).collect(Collectors.toSet());
    }
}

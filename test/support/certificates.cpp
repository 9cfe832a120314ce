#include "support/certificates.hpp"

void issue(const scratch_folder& files, const std::string& name, const std::string& issuer,
           const std::string& extension, const std::string& days) {
  const auto own = files.path(name);
  const auto signer = issuer.empty() ? words{"-key", own + ".key"}
                                     : words{"-CA", files.path(issuer + ".pem"), "-CAkey",
                                             files.path(issuer + ".key")};
  for (const auto& command :
       {words{"req", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
              "/CN=" + name, "-keyout", own + ".key", "-out", own + ".csr"},
        words{"x509", "-req", "-in", own + ".csr", "-days", days, "-extfile",
              files.write(name + ".ext", extension), "-out", own + ".pem"} +
            signer}) {
    const auto ran = run_program(words{"openssl"} + command);
    BOOST_REQUIRE_MESSAGE(ran.code == 0, ran.err);
  }
}

words tls_options(const scratch_folder& files, const std::string& name, const std::string& ca) {
  return {"--tls-cert", files.path(name + ".pem"), "--tls-key", files.path(name + ".key"),
          "--tls-ca",   files.path(ca + ".pem")};
}

words certified(const scratch_folder& files, const std::string& name, const std::string& days) {
  issue(files, name + "-ca", "", may_sign);
  issue(files, name, name + "-ca", may_not_sign, days);
  return tls_options(files, name, name + "-ca");
}

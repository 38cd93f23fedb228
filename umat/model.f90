! The constants of the model, as they stand in PROPS:
!    1 E     2 nu        3 Y0        4 M      5 mu    6 eta       7 a1   8 b1
!    9 b2   10 gamma_p  11 gamma_q  12 Ysat  13 cc   14 p_start  15 Q   16 b
!   then zeta, r0 and r_sat for each of the M back stresses. A table of temperatures, or zeros, may follow.
module critplane_model
  use critplane_kinds, only: dp
  implicit none
  private
  public :: model_t, model_from, leading_props, constant_count, cyclic_hardening, isotropic_hardening, yield_stress

  integer, parameter :: leading_props = 16
  ! Past this exponent a decaying term is lost in rounding, and exp would only underflow.
  real(dp), parameter :: spent = 50

  type :: back_stress_law_t
    real(dp) :: zeta, r0, r_sat
  end type back_stress_law_t

  type :: model_t
    real(dp) :: bulk_modulus, three_g, y0, mu, eta
    real(dp) :: a1, b1, b2, p_start, voce_q, voce_b
    real(dp) :: gamma_p, gamma_q, y_sat, cc
    type(back_stress_law_t), allocatable :: laws(:)
  end type model_t

contains

  ! 16 + 3 M: the length of PROPS without a table.
  pure integer function constant_count(props)
    real(dp), intent(in) :: props(:)

    constant_count = leading_props + 3 * int(props(4))
  end function constant_count

  ! The model of a PROPS array that has passed check_input.
  pure subroutine model_from(props, model)
    real(dp), intent(in) :: props(:)
    type(model_t), intent(out) :: model
    integer :: k, before

    model%bulk_modulus = props(1) / (3 * (1 - 2 * props(2)))
    model%three_g = 1.5_dp * props(1) / (1 + props(2))
    model%y0 = props(3)
    model%mu = props(5)
    model%eta = props(6)
    model%a1 = props(7)
    model%b1 = props(8)
    model%b2 = props(9)
    model%gamma_p = props(10)
    model%gamma_q = props(11)
    model%y_sat = props(12)
    model%cc = props(13)
    model%p_start = props(14)
    model%voce_q = props(15)
    model%voce_b = props(16)
    allocate (model%laws(int(props(4))))
    do k = 1, size(model%laws)
      before = leading_props + 3 * (k - 1)
      model%laws(k) = back_stress_law_t(props(before + 1), props(before + 2), props(before + 3))
    end do
  end subroutine model_from

  ! The share of r_sat that r has gained at p, and its slope (Yang and Sun 2022, Eq. 37):
  !   r = r0 + r_sat share,  share = 1 - a1 exp(-b1 p) - (1 - a1) exp(-b2 p)
  pure subroutine cyclic_hardening(model, p, share, slope)
    type(model_t), intent(in) :: model
    real(dp), intent(in) :: p
    real(dp), intent(out) :: share, slope
    real(dp) :: first, second

    first = model%a1 * exp(-min(model%b1 * (p + model%p_start), spent))
    second = 1 - model%a1
    if (abs(second) > 0) second = second * exp(-min(model%b2 * (p + model%p_start), spent))
    share = 1 - first - second
    slope = model%b1 * first + model%b2 * second
  end subroutine cyclic_hardening

  ! The growth R of the yield stress at p, and its slope, by Voce's law as in Abaqus's combined hardening:
  !   R = Q (1 - exp(-b p))
  pure subroutine isotropic_hardening(model, p, growth, slope)
    type(model_t), intent(in) :: model
    real(dp), intent(in) :: p
    real(dp), intent(out) :: growth, slope
    real(dp) :: to_come

    to_come = model%voce_q
    if (abs(to_come) > 0) to_come = to_come * exp(-min(model%voce_b * (p + model%p_start), spent))
    growth = model%voce_q - to_come
    slope = model%voce_b * to_come
  end subroutine isotropic_hardening

  ! The radius of the yield surface: Y = Y0 + R(p) + Ynp.
  pure real(dp) function yield_stress(model, p, y_np)
    type(model_t), intent(in) :: model
    real(dp), intent(in) :: p, y_np
    real(dp) :: growth, slope

    call isotropic_hardening(model, p, growth, slope)
    yield_stress = model%y0 + growth + y_np
  end function yield_stress

end module critplane_model
